/* The Warnings property: the lasting trouble of every layer, in one list. */
#include <string.h>

#include "service/context.h"

struct cursor {
    size_t settings, display;
};

static const char *next_warning(const struct service *service, struct cursor *cursor) {
    const char *text = settings_warning(service->settings, cursor->settings);

    if (text) {
        cursor->settings++;
        return text;
    }
    return display_warning(service->display, cursor->display++);
}

static bool unchanged(const struct service *service, size_t *ret_count) {
    const struct warnings *warnings = &service->warnings;
    struct cursor cursor = {0};
    bool same = true;
    size_t count = 0;

    for (const char *text; (text = next_warning(service, &cursor)); count++)
        same = same && count < warnings->count && strcmp(text, warnings->all[count]) == 0;
    *ret_count = count;
    return same && count == warnings->count;
}

static bool known(const struct warnings *warnings, const char *text) {
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->all[i], text) == 0)
            return true;
    return false;
}

static void free_list(char **list, size_t count) {
    for (size_t i = 0; i < count; i++)
        free(list[i]);
    free(list);
}

bool warnings_refresh(struct service *service) {
    struct warnings *warnings = &service->warnings;
    struct cursor cursor = {0};
    size_t count;
    char **all;

    if (unchanged(service, &count))
        return false;

    /* Out of memory, the old list stays, and the next update tries again. */
    all = calloc(count + 1, sizeof(*all));
    if (!all)
        return false;
    for (size_t i = 0; i < count; i++) {
        all[i] = strdup(next_warning(service, &cursor));
        if (!all[i]) {
            free_list(all, i);
            return false;
        }
        /* The display reports its own through events. */
        if (cursor.display == 0 && !known(warnings, all[i])) {
            history_add(&service->history, "warning", all[i]);
            log_lines(service->log, LOG_WARNING, all[i]);
        }
    }
    free_list(warnings->all, warnings->count);
    warnings->all = all;
    warnings->count = count;
    return true;
}

void warnings_clear(struct warnings *warnings) {
    free_list(warnings->all, warnings->count);
    *warnings = (struct warnings){0};
}
