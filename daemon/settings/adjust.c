/* Adjustments and selections: making, saving and forgetting them. */
#include <errno.h>

#include "board/control-values.h"
#include "settings/internal.h"
#include "util/text.h"

static bool in_scope(const struct settings *settings, int id, enum scope scope) {
    return board_has_control(&settings->board, id) &&
           (scope == SCOPE_SERVICE ||
            !(board_control(&settings->board, id)->flags & CONTROL_SERVICE));
}

/* Takes the scope's controls out of `values`, and returns them. */
static struct values take_scope(const struct settings *settings, struct values *values,
                                enum scope scope) {
    struct values taken = values_none();

    FOREACH_CONTROL(id, &settings->board)
        if (in_scope(settings, id, scope)) {
            taken.code[id] = values->code[id];
            values->code[id] = VALUE_UNSET;
        }
    return taken;
}

static struct values values_of(const struct trim *trim) {
    return trim ? trim->values : values_none();
}

static struct serving serving_now(const struct settings *settings, enum channel channel,
                                  const struct source *source) {
    return serving_for(settings->catalog, &settings->state, channel, source);
}

static int put(const struct settings *settings, struct trims *trims, const struct serving *serving,
               const struct source *source, const struct values *values) {
    return trims_put(trims, &serving->key,
                     choose_alike_variants(settings->catalog, serving->key.channel, source),
                     values);
}

/* Unsaved trims are changed where they are: they do not live long enough to need splitting. */
static int put_unsaved(struct settings *settings, const struct serving *serving,
                       const struct source *source, const struct values *values) {
    struct trim *trim = trims_find(&settings->unsaved, &serving->key);

    if (!trim)
        return values_empty(values) ? 0
                                    : put(settings, &settings->unsaved, serving, source, values);
    trim->values = *values;
    if (values_empty(values))
        ARRAY_REMOVE(&settings->unsaved, trim);
    return 0;
}

int settings_adjust(struct settings *settings, enum channel channel, const struct source *source,
                    const struct values *changes, struct error *error) {
    struct serving serving = serving_now(settings, channel, source);
    struct values own = unsaved_after(settings, &serving, source, changes);
    struct values old_unit = values_of(trims_find_unit_wide(&settings->unsaved)), unit = old_unit;

    FOREACH_CONTROL(id, &settings->board)
        if (board_control(&settings->board, id)->flags & CONTROL_UNIT_WIDE &&
            board_control_channel(&settings->board, id) == channel) {
            unit.code[id] = own.code[id];
            own.code[id] = VALUE_UNSET;
        }

    int r = trims_put_unit_wide(&settings->unsaved, &unit);

    if (r == 0 && (r = put_unsaved(settings, &serving, source, &own)) < 0)
        trims_put_unit_wide(&settings->unsaved, &old_unit);
    return r < 0 ? settings_no_room(r, error) : 0;
}

static void drop_unsaved(struct settings *settings, struct trim *trim, enum scope scope) {
    if (!trim)
        return;
    take_scope(settings, &trim->values, scope);
    if (values_empty(&trim->values))
        ARRAY_REMOVE(&settings->unsaved, trim);
}

void settings_revert(struct settings *settings, const struct source sources[CHANNELS],
                     enum scope scope) {
    for (enum channel channel = 0; channel < CHANNELS; channel++) {
        struct serving serving = serving_now(settings, channel, &sources[channel]);

        drop_unsaved(settings, trims_find(&settings->unsaved, &serving.key), scope);
    }
    drop_unsaved(settings, trims_find_unit_wide(&settings->unsaved), scope);
}

static int learn(const struct settings *settings, struct saved_state *next,
                 const struct format *format) {
    return catalog_find_format(settings->catalog, format->name) ? 0 : state_learn(next, format);
}

static int save_source(const struct settings *settings, struct saved_state *next,
                       enum channel channel, const struct source *source, enum scope scope) {
    struct serving serving = serving_now(settings, channel, source);
    struct values unsaved = values_of(trims_find(&settings->unsaved, &serving.key));
    struct values saved = values_of(trims_find(&next->trims, &serving.key));
    struct values changes = take_scope(settings, &unsaved, scope);
    struct resolution resolution;
    int r = learn(settings, next, &source->format);

    settings_resolve(settings, channel, source, &resolution);
    if (r < 0 || !resolution.unsaved || values_empty(&changes))
        return r;
    values_overlay(&saved, &changes);
    return put(settings, &next->trims, &serving, source, &saved);
}

static int save_unit_wide(struct saved_state *next, const struct values *changes) {
    struct values saved = values_of(trims_find_unit_wide(&next->trims));

    values_overlay(&saved, changes);
    return trims_put_unit_wide(&next->trims, &saved);
}

/* `r` is the outcome of preparing `next`. */
static int commit(struct settings *settings, struct saved_state *next, int r, struct error *error) {
    return r < 0 ? settings_no_room(r, error) : settings_commit(settings, next, error);
}

int settings_save(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    struct values unsaved = values_of(trims_find_unit_wide(&settings->unsaved));
    struct values unit = take_scope(settings, &unsaved, scope);
    int r = state_copy(&settings->state, &next);

    for (enum channel channel = 0; channel < CHANNELS && r == 0; channel++)
        r = save_source(settings, &next, channel, &sources[channel], scope);
    if (r == 0)
        r = save_unit_wide(&next, &unit);
    r = commit(settings, &next, r, error);
    if (r == 0)
        settings_revert(settings, sources, scope);
    return r;
}

int settings_reset(struct settings *settings, const struct source sources[CHANNELS],
                   enum scope scope, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    int r = state_copy(&settings->state, &next);

    for (enum channel channel = 0; channel < CHANNELS && r == 0; channel++) {
        struct serving serving = serving_now(settings, channel, &sources[channel]);
        struct values kept = values_of(trims_find(&next.trims, &serving.key));
        struct values dropped = take_scope(settings, &kept, scope);

        if (!values_empty(&dropped))
            r = put(settings, &next.trims, &serving, &sources[channel], &kept);
    }
    r = commit(settings, &next, r, error);
    if (r == 0)
        settings_revert(settings, sources, scope);
    return r;
}

int settings_clear_trim(struct settings *settings, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    int r = state_copy(&settings->state, &next);

    trims_clear_sources(&next.trims);
    trims_clear(&next.cleared);
    r = commit(settings, &next, r, error);
    if (r == 0)
        trims_clear_sources(&settings->unsaved);
    return r;
}

int settings_store_unit_value(struct settings *settings, int id, int code, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    struct values changes = values_none();
    int r = board_check_value(&settings->board, &settings->board.limits, id, code, error);

    if (r < 0)
        return r;
    if (!(board_control(&settings->board, id)->flags & CONTROL_UNIT_WIDE))
        return error_set(error, ERROR_INVALID_ARGUMENT, "%s is not a unit-wide control",
                         board_control(&settings->board, id)->name);
    changes.code[id] = (int16_t)code;
    r = state_copy(&settings->state, &next);
    r = commit(settings, &next, r < 0 ? r : save_unit_wide(&next, &changes), error);

    struct trim *unsaved = trims_find_unit_wide(&settings->unsaved);

    if (r == 0 && unsaved)
        unsaved->values.code[id] = VALUE_UNSET;
    return r;
}

static int refuse_profile(const struct settings *settings, const struct source *source,
                          const char *name, struct error *error) {
    const struct profile *profile = catalog_find(settings->catalog, name);
    struct suggestion suggestion = {.word = name};

    if (profile)
        return error_set(error, ERROR_UNKNOWN_PROFILE,
                         "profile \"%s\" is made for %s, but the source is %s",
                         profile->merged.name, profile->format->name, source->format.name);
    ARRAY_FOREACH(other, &settings->catalog->profiles)
        if (profile_is_selectable(other, source))
            suggestion_offer(&suggestion, other->merged.name);
    return error_set(error, ERROR_UNKNOWN_PROFILE, "unknown profile \"%s\"%s", TEXT_ESCAPED(name),
                     suggestion.best ? suggestion_hint(&suggestion)
                                     : "; `rasterctl profiles` lists them");
}

int settings_select_profile(struct settings *settings, enum channel channel,
                            const struct source *source, const char *name, struct error *error) {
    AUTO_STATE struct saved_state next = {0};
    const struct profile *profile = catalog_find(settings->catalog, name);

    if (!*source->format.name)
        return error_set(error, ERROR_NO_SIGNAL, "there is no source to select a profile for");
    if (*name && !(profile && profile_is_selectable(profile, source)))
        return refuse_profile(settings, source, name, error);

    int r = state_copy(&settings->state, &next);

    if (r == 0)
        r = state_choose(&next, channel, source, profile ? profile->merged.name : "");
    /* Only a learnt format is sure to have the same name when its source comes back. */
    if (r == 0 && profile)
        r = learn(settings, &next, &source->format);
    return commit(settings, &next, r, error);
}
