#include "drivers/table.h"

#include "util/macro.h"

/* One row for each chip. Controls are listed in this order. */
/* clang-format off */
#define DRIVERS(ROW)  \
    ROW(s1d2512_type) \
    ROW(ta1318_type)  \
    ROW(ta1270_type)  \
    ROW(ivad_type)
/* clang-format on */

#define DECLARE(type) extern const struct chip_type type;
#define POINT_TO(type) &(type),

DRIVERS(DECLARE)

const struct chip_type *driver_at(size_t index) {
    static const struct chip_type *const types[] = {DRIVERS(POINT_TO)};

    return index < COUNT_OF(types) ? types[index] : NULL;
}
