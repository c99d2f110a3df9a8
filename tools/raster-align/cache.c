#include "cache.h"

#include <err.h>
#include <json.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_NAME "effects.json"
#define VERSION 1
#define FILE_SIZE_MAX (1 << 20)
#define TERM_MAX 1 /* a step that moves the picture by a screen's width is no measurement */

bool cache_path(const char *name, char ret[PATH_MAX]) {
    const char *cache = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    bool named = cache && cache[0] == '/';

    if ((!named && !(home && home[0] == '/')) ||
        snprintf(ret, PATH_MAX, "%s%s/raster-align/%s", named ? cache : home,
                 named ? "" : "/.cache", name) >= PATH_MAX)
        return false;
    for (char *slash = ret; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(ret, 0700); /* whoever opens the file reports a failure */
        *slash = '/';
    }
    return true;
}

static bool is_int(json_object *parent, const char *key, int value) {
    json_object *member = json_object_object_get(parent, key);

    return json_object_is_type(member, json_type_int) && json_object_get_int(member) == value;
}

static void recall_control(struct control *control, json_object *entry, point cells) {
    json_object *terms = json_object_object_get(entry, "terms");
    struct surface effect = {cells};

    if (!is_int(entry, "top", control->top) || !json_object_is_type(terms, json_type_array) ||
        json_object_array_length(terms) != 2 * SURFACE_TERMS)
        return;
    for (int i = 0; i < SURFACE_TERMS; i++) {
        effect.terms[i] =
            POINT(json_object_get_double(json_object_array_get_idx(terms, 2 * i)),
                  json_object_get_double(json_object_array_get_idx(terms, 2 * i + 1)));
        if (!(length(effect.terms[i]) < TERM_MAX))
            return;
    }
    if (surface_reach(&effect) > 0) {
        control->effect = effect;
        control->knowledge = EFFECT_REMEMBERED;
    }
}

void cache_recall(struct controls *controls, point cells) {
    json_object *file, *entries;
    char path[PATH_MAX];
    struct stat about;

    if (!cache_path(FILE_NAME, path) || stat(path, &about) < 0 || !S_ISREG(about.st_mode) ||
        about.st_size > FILE_SIZE_MAX)
        return;
    file = json_object_from_file(path);
    entries = is_int(file, "version", VERSION) ? json_object_object_get(file, "controls") : NULL;
    for (struct control *control = controls->items; control < controls->items + controls->count;
         control++)
        recall_control(control, json_object_object_get(entries, control->name), cells);
    json_object_put(file);
}

static json_object *entry_for(const struct control *control) {
    json_object *entry = json_object_new_object(), *terms = json_object_new_array();

    for (int i = 0; i < SURFACE_TERMS; i++) {
        json_object_array_add(terms, json_object_new_double(X(control->effect.terms[i])));
        json_object_array_add(terms, json_object_new_double(Y(control->effect.terms[i])));
    }
    json_object_object_add(entry, "top", json_object_new_int(control->top));
    json_object_object_add(entry, "terms", terms);
    return entry;
}

void cache_store(const struct controls *controls) {
    char path[PATH_MAX], draft[PATH_MAX];
    json_object *file, *entries;

    if (!cache_path(FILE_NAME, path) || !cache_path(FILE_NAME ".new", draft))
        return;
    file = json_object_new_object();
    entries = json_object_new_object();
    json_object_object_add(file, "version", json_object_new_int(VERSION));
    json_object_object_add(file, "controls", entries);
    for (int k = 0; k < controls->count; k++)
        if (control_is_usable(&controls->items[k]))
            json_object_object_add(entries, controls->items[k].name,
                                   entry_for(&controls->items[k]));
    if (json_object_to_file(draft, file) < 0 || rename(draft, path) < 0) {
        warnx("Cannot write %s, so the next mode will need as many photos.", path);
        unlink(draft);
    }
    json_object_put(file);
}
