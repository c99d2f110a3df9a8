#include "storage/tally.h"

#include <inttypes.h>

#include "storage/store.h"
#include "util/text.h"

#define TALLY_FILE "health.conf"
#define TALLY_VERSION 1
#define NUMBER_MAX 1e12

const char *const counted_names[COUNTED_KINDS] = {
    [COUNTED_X_RAY] = "x_ray_trip",
    [COUNTED_BUS] = "bus_fault",
    [COUNTED_NO_LOCK] = "no_lock_fault",
};

/* With a point, since libconfig's integers have 32 bits. */
static void write_number(FILE *out, const char *key, uint64_t number, const char *end) {
    fprintf(out, "%s = %" PRIu64 ".0;%s", key, number, end);
}

static char *tally_text(const struct tally *tally) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    if (text_stream_open(&out) < 0)
        return NULL;
    store_write_heading(out.file, "The counts of `rasterctl health`", TALLY_VERSION);
    write_number(out.file, "since_sec", tally->since_sec, "\n");
    write_number(out.file, "drive_on_sec", tally->drive_on_sec, "\n");
    fprintf(out.file, "in_lockout = %s;\n", tally->in_lockout ? "true" : "false");
    for (enum counted kind = 0; kind < COUNTED_KINDS; kind++) {
        fprintf(out.file, "%s = { ", counted_names[kind]);
        write_number(out.file, "count", tally->faults[kind].count, " ");
        write_number(out.file, "first_sec", tally->faults[kind].first_sec, " ");
        write_number(out.file, "last_sec", tally->faults[kind].last_sec, " };\n");
    }
    return text_stream_take(&out);
}

int tally_store(const char *state_dir, const struct tally *tally, struct error *error) {
    AUTO_FREE char *text = tally_text(tally);
    int r = state_dir ? store_write_text(state_dir, TALLY_FILE, text) : 0;

    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r,
                               "The counts of `rasterctl health` cannot be stored in %s: %m",
                               TEXT_ESCAPED(state_dir));
    return 0;
}

static uint64_t read_number(struct document *document, const config_setting_t *group,
                            const char *key) {
    double number = 0;

    document_number(document, document_require(document, group, key), 0, NUMBER_MAX, &number);
    return (uint64_t)number;
}

static void read_tally(struct document *document, struct tally *tally) {
    tally->since_sec = read_number(document, document->root, "since_sec");
    tally->drive_on_sec = read_number(document, document->root, "drive_on_sec");
    document_bool(document, node_member(document->root, "in_lockout"), &tally->in_lockout);
    for (enum counted kind = 0; kind < COUNTED_KINDS; kind++) {
        const config_setting_t *group = node_member(document->root, counted_names[kind]);

        if (document_group(document, group, NULL))
            tally->faults[kind] = (struct fault_count){read_number(document, group, "count"),
                                                       read_number(document, group, "first_sec"),
                                                       read_number(document, group, "last_sec")};
    }
}

bool tally_read(const char *state_dir, struct tally *tally, struct diagnostics *warnings) {
    CLEANUP(stored_clear) struct stored stored = {0};
    AUTO_DOCUMENT struct document document = {TALLY_FILE, warnings};

    if (store_read(state_dir, TALLY_FILE, TALLY_VERSION, NULL, warnings, &stored) < 0)
        return false;
    if (!stored.content.data)
        return !stored.frozen;
    /* Its checksum was right, so this fails only for want of memory. */
    if (document_parse(&document, stored.content.data, stored.content.size, STORE_SIZE_MAX) < 0)
        return false;
    read_tally(&document, tally);
    return !stored.frozen;
}
