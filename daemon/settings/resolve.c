/* From a source to the value of each control. Nothing here allocates. */
#include "board/control-values.h"
#include "settings/internal.h"

struct serving serving_for(const struct catalog *catalog, const struct saved_state *state,
                           enum channel channel, const struct source *source) {
    const struct choice *choice = state_find_choice(state, channel, source);
    const struct profile *best = choose_automatic(catalog, channel, source);
    const struct profile *chosen = choice ? catalog_find(catalog, choice->profile) : NULL;
    bool selected = chosen && profile_is_selectable(chosen, source);
    const struct profile *profile = selected ? chosen : best;
    struct trim_key key = {
        .channel = channel,
        .format = source->format.name,
        .profile = profile ? profile->merged.name : "",
        .variant = source_variant(source),
        .choice = choice ? choice->profile : NULL,
        .selected = selected,
        .automatic = profile == best,
    };

    return (struct serving){profile, key};
}

/* The source's trim and the unit-wide one, as far as they are this channel's. */
static struct values trim_values(const struct board *board, const struct trims *trims,
                                 const struct trim_key *key) {
    const struct trim *own = trims_find(trims, key), *unit = trims_find_unit_wide(trims);
    struct values values = own ? own->values : values_none();

    if (unit)
        FOREACH_CONTROL(id, board)
            if (unit->values.code[id] != VALUE_UNSET &&
                board_control_channel(board, id) == key->channel)
                values.code[id] = unit->values.code[id];
    return values;
}

/* A viewer may select a profile, but must not raise B+ by one that names no line rate to suit. */
static void hold_b_plus(const struct catalog *catalog, const struct serving *serving,
                        const struct source *source, struct stated *stated) {
    int id = catalog->b_plus, ceiling;
    struct stated best;

    if (serving->key.automatic || serving->profile->format ||
        format_is_unmeasured(&source->format) || !board_has_control(catalog->board, id))
        return;
    profile_state(catalog, choose_automatic(catalog, serving->key.channel, source), source, &best);
    ceiling =
        best.values.code[id] == VALUE_UNSET ? catalog->board->b_plus_safe : best.values.code[id];
    if (stated->values.code[id] > ceiling) {
        stated->values.code[id] = (int16_t)ceiling;
        stated->origin[id] = ORIGIN_BOARD;
    }
}

void serving_state(const struct catalog *catalog, const struct saved_state *state,
                   const struct serving *serving, const struct source *source, struct stated *ret) {
    struct values saved = trim_values(catalog->board, &state->trims, &serving->key);

    profile_state(catalog, serving->profile, source, ret);
    hold_b_plus(catalog, serving, source, ret);
    stated_overlay(ret, &saved, ORIGIN_SAVED);
}

/* Whether stating the value that a control has anyway decides if a correction is on. */
static bool decides_enable(const struct catalog *catalog, const struct values *stated, int id,
                           int code) {
    int enable = catalog->enable[id];

    if (stated->code[id] != VALUE_UNSET)
        return false;
    /* A correction of 0 does nothing, on or off. */
    if (enable >= 0)
        return code != 0 && stated->code[enable] == VALUE_UNSET;
    FOREACH_CONTROL(correction, catalog->board)
        if (catalog->enable[correction] == id)
            return true;
    return false;
}

/* What is saved for a source: as it is stated, and as the chips get it. */
struct saved {
    struct stated stated, complete;
};

static void find_saved(const struct settings *settings, const struct serving *serving,
                       const struct source *source, struct saved *ret) {
    serving_state(settings->catalog, &settings->state, serving, source, &ret->stated);
    ret->complete = ret->stated;
    stated_complete(settings->catalog, &ret->complete);
}

static struct values find_unsaved(const struct settings *settings, const struct serving *serving,
                                  const struct saved *saved, const struct values *changes) {
    struct values unsaved = trim_values(&settings->board, &settings->unsaved, &serving->key);

    FOREACH_CONTROL(id, &settings->board) {
        int code = changes ? changes->code[id] : VALUE_UNSET;

        if (code == VALUE_UNSET ||
            board_control_channel(&settings->board, id) != serving->key.channel)
            continue;

        bool same = code == saved->complete.values.code[id] &&
                    !decides_enable(settings->catalog, &saved->stated.values, id, code);

        unsaved.code[id] = (int16_t)(same ? VALUE_UNSET : code);
    }
    return unsaved;
}

struct values unsaved_after(const struct settings *settings, const struct serving *serving,
                            const struct source *source, const struct values *changes) {
    struct saved saved;

    find_saved(settings, serving, source, &saved);
    return find_unsaved(settings, serving, &saved, changes);
}

void settings_preview(const struct settings *settings, enum channel channel,
                      const struct source *source, const struct values *changes,
                      struct resolution *ret) {
    struct serving serving = serving_for(settings->catalog, &settings->state, channel, source);
    struct saved saved;

    find_saved(settings, &serving, source, &saved);

    struct values unsaved = find_unsaved(settings, &serving, &saved, changes);
    struct stated live = saved.stated;

    stated_overlay(&live, &unsaved, ORIGIN_UNSAVED);
    stated_complete(settings->catalog, &live);
    *ret = (struct resolution){.values = values_none()};
    name_copy(ret->profile, serving.key.profile);
    FOREACH_CONTROL(id, &settings->board)
        if (board_control_channel(&settings->board, id) == channel) {
            ret->values.code[id] = live.values.code[id];
            ret->origin[id] = live.origin[id];
            ret->unsaved |= live.values.code[id] != saved.complete.values.code[id];
        }
}

void settings_resolve(const struct settings *settings, enum channel channel,
                      const struct source *source, struct resolution *ret) {
    settings_preview(settings, channel, source, NULL, ret);
}

const struct trim *profile_trim(const struct catalog *catalog, const struct saved_state *state,
                                const struct profile *profile, enum channel channel) {
    if (!profile->format)
        return NULL;

    struct source source = {.format = *profile->format};

    for (enum trait trait = 0; trait < TRAITS; trait++)
        source_set_trait(&source, trait, profile->merged.match.traits[trait]);

    struct serving serving = serving_for(catalog, state, channel, &source);

    return serving.profile == profile
               ? trims_find(&state->trims, &serving.key)
               : trims_find_by_name(&state->trims, channel, source.format.name,
                                    profile->merged.name);
}
