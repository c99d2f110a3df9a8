#include "formats/tally.h"

#include <limits.h>
#include <math.h>

#include "util/macro.h"

struct span span_join(struct span a, struct span b) {
    return (struct span){MIN(a.low, b.low), MAX(a.high, b.high)};
}

struct span span_widen(struct span span, int counts) {
    return (struct span){span.low - counts, span.high + counts};
}

struct span span_around(double exact, double tolerance) {
    return (struct span){(int)floor(exact - tolerance), (int)floor(exact + tolerance) + 1};
}

bool tally_add(struct tally *tally, int h, int v) {
    struct tally alone = {{h, h}, {v, v}, 1, h, v};
    struct tally joined = {span_join(tally->h, alone.h), span_join(tally->v, alone.v),
                           MIN(tally->n, UINT_MAX - 1) + 1, tally->h_sum + h, tally->v_sum + v};
    bool first = tally->n == 0;
    bool agrees = joined.h.high - joined.h.low <= 1 && joined.v.high - joined.v.low <= 1;

    *tally = !first && agrees ? joined : alone;
    return first || agrees;
}
