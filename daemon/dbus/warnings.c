#include "dbus/warnings.h"

#include "core/jobs.h"

/* Gives the warning of this index, or NULL past the last. */
typedef const char *(*warning_source)(const struct server *server, size_t index);

static const char *from_settings(const struct server *server, size_t index) {
    return settings_warning(server->core.settings, index);
}

static const char *from_all(const struct server *server, size_t index) {
    const char *const unstored[] = {server->storage_warning,
                                    lockout_warning(&server->core, &server->status),
                                    standby_warning(&server->core)};

    if (index < server->settings_warnings.count)
        return server->settings_warnings.all[index];
    index -= server->settings_warnings.count;
    for (size_t i = 0; i < COUNT_OF(unstored); i++)
        if (unstored[i] && *unstored[i] && index-- == 0)
            return unstored[i];
    return *server->status.warnings[index] ? server->status.warnings[index] : NULL;
}

static bool known(const struct warnings *warnings, const char *text) {
    for (size_t i = 0; i < warnings->count; i++)
        if (strcmp(warnings->all[i], text) == 0)
            return true;
    return false;
}

/* Returns whether they changed. Out of memory, the old list stays, and the next call tries again.
 */
static bool copy(const struct server *server, warning_source source, struct warnings *warnings) {
    CLEANUP(warnings_clear) struct warnings fresh = {0};
    bool same = true;
    size_t count = 0;

    for (const char *text; (text = source(server, count)); count++)
        same = same && count < warnings->count && strcmp(text, warnings->all[count]) == 0;
    if ((same && count == warnings->count) || !(fresh.all = calloc(count + 1, sizeof(char *))))
        return false;
    for (; fresh.count < count; fresh.count++)
        if (!(fresh.all[fresh.count] = strdup(source(server, fresh.count))))
            return false;
    warnings_clear(warnings);
    *warnings = (struct warnings){.all = TAKE(fresh.all), .count = count};
    fresh.count = 0;
    return true;
}

/* The display reports its own as news. */
void warnings_read_settings(struct server *server) {
    const char *text;

    for (size_t i = 0; (text = from_settings(server, i)); i++)
        if (!known(&server->settings_warnings, text)) {
            history_add(&server->history, "warning", text);
            log_lines(server->log, LOG_WARNING, text);
        }
    copy(server, from_settings, &server->settings_warnings);
}

bool warnings_refresh(struct server *server) {
    return copy(server, from_all, &server->warnings);
}

void warnings_clear(struct warnings *warnings) {
    for (size_t i = 0; i < warnings->count; i++)
        free(warnings->all[i]);
    free(warnings->all);
    *warnings = (struct warnings){0};
}
