#include "storage/factory-copy.h"

#include <inttypes.h>

#include "storage/store.h"
#include "util/text.h"

#define COPY_VERSION 1
#define ROW_BYTES 16

/* FNV-1a, by Fowler, Noll and Vo. */
static uint32_t fingerprint(const uint8_t *bytes, size_t size) {
    uint32_t hash = 0x811c9dc5;

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x01000193;
    return hash;
}

static int write_copy(const char *state_dir, const struct factory_memory *memory,
                      const uint8_t *bytes) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    char name[32];
    int r = text_stream_open(&out);

    if (r < 0)
        return r;
    store_write_heading(out.file, "A copy of this unit's factory calibration", COPY_VERSION);
    fprintf(out.file, "address = 0x%02x;\nbytes = [", memory->address);
    for (size_t i = 0; i < memory->size; i++)
        fprintf(out.file, "%s%02X",
                i == 0          ? "\n  \""
                : i % ROW_BYTES ? " "
                                : "\",\n  \"",
                bytes[i]);
    fputs("\"\n];\n", out.file);

    AUTO_FREE char *text = text_stream_take(&out);

    snprintf(name, sizeof(name), "eeprom-%08" PRIx32 ".conf", fingerprint(bytes, memory->size));
    return store_write_text(state_dir, name, text);
}

int factory_copy_keep(const char *state_dir, const struct factory_memory *memory,
                      const uint8_t *bytes, struct error *error) {
    int r = write_copy(state_dir, memory, bytes);

    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r,
                               "No copy of the EEPROM could be kept in %s: %m. Mend the state "
                               "folder, or save what `rasterctl doctor` prints.",
                               TEXT_ESCAPED(state_dir ? state_dir : "memory"));
    return 0;
}
