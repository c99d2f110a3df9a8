#include "storage/moment.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#include "storage/store.h"
#include "util/clock.h"
#include "util/text.h"

#define BOOT_ID_LENGTH 36
#define SECONDS_MAX 1e12

struct moment moment_now(void) {
    struct moment now = {"", clock_usec(CLOCK_BOOTTIME), clock_usec(CLOCK_REALTIME)};
    AUTO_CLOSE int fd = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);

    if (fd >= 0 && read(fd, now.boot, BOOT_ID_LENGTH) != BOOT_ID_LENGTH)
        now.boot[0] = '\0';
    return now;
}

/* Rounded up to a whole second, so that a rest is never cut short. */
static void write_time(FILE *out, const char *key, uint64_t usec) {
    fprintf(out, "%s = %" PRIu64 ".0;\n", key, usec / USEC_PER_SEC + 1);
}

static bool read_time(struct document *document, const char *key, uint64_t *ret_usec) {
    double seconds;

    if (!document_number(document, node_member(document->root, key), 0, SECONDS_MAX, &seconds))
        return false;
    *ret_usec = (uint64_t)seconds * USEC_PER_SEC;
    return true;
}

int moment_store(const char *state_dir, const char *name, const char *subject,
                 const struct moment *now) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    int r = text_stream_open(&out);

    if (r < 0)
        return r;
    store_write_heading(out.file, subject, MOMENT_VERSION);
    fprintf(out.file, "boot = \"%s\";\n", now->boot);
    write_time(out.file, "since_boot_sec", now->boot_usec);
    write_time(out.file, "since_1970_sec", now->wall_usec);

    AUTO_FREE char *text = text_stream_take(&out);

    return store_write_text(state_dir, name, text);
}

bool moment_parse(const struct bytes *content, struct moment *ret) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"", &faults};

    return content->data &&
           document_parse(&document, content->data, content->size, STORE_SIZE_MAX) >= 0 &&
           document_string(&document, node_member(document.root, "boot"), ret->boot,
                           sizeof(ret->boot)) &&
           read_time(&document, "since_boot_sec", &ret->boot_usec) &&
           read_time(&document, "since_1970_sec", &ret->wall_usec);
}

static uint64_t since(uint64_t then_usec, uint64_t now_usec) {
    return now_usec > then_usec ? now_usec - then_usec : 0;
}

uint64_t moment_age_usec(const struct moment *then, const struct moment *now) {
    uint64_t by_boot = since(then->boot_usec, now->boot_usec);
    uint64_t by_wall = since(then->wall_usec, now->wall_usec);

    if (!*then->boot || !*now->boot)
        return MAX(by_boot, by_wall);
    /* A machine with no battery for its clock knows at least how long it has been up. */
    return strcmp(then->boot, now->boot) == 0 ? by_boot : MAX(now->boot_usec, by_wall);
}
