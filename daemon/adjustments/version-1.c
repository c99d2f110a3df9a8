/* These rules are frozen: they say what a tube showed before the upgrade. */
#include "adjustments/version-1.h"

#include <errno.h>
#include <math.h>

#include "board/control-values.h"
#include "util/text.h"

#define V1_TRAITS 4
#define VARIANT_BIT(trait, value) (UINT32_C(1) << (8 * (trait) + (value)))

static uint32_t read_variants(struct document *document, const config_setting_t *except) {
    uint32_t variants = UINT32_MAX;
    char name[NAME_SIZE];

    if (!document_group(document, except,
                        KEYS("input", "color_system", "h_polarity", "v_polarity")))
        return variants;
    for (enum trait trait = 0; trait < V1_TRAITS; trait++) {
        const struct trait_type *type = &trait_types[trait];
        const config_setting_t *list = node_member(except, type->key);

        NODE_FOREACH(item, document_list(document, list) ? list : NULL)
            if (document_string(document, item, name, sizeof(name)))
                variants &= ~VARIANT_BIT(trait, signal_name_find(type->names, type->count, name));
    }
    return variants;
}

static bool is_for(const struct v1_adjustment *old, enum channel channel, const char *format) {
    return !old->adjustment.unit_wide && old->adjustment.channel == channel &&
           strcasecmp(old->adjustment.source.format.name, format) == 0;
}

/* The one that is for just the same sources. */
static struct v1_adjustment *find_same(const struct v1_adjustments *list,
                                       const struct v1_adjustment *wanted) {
    const struct adjustment *adjustment = &wanted->adjustment;

    ARRAY_FOREACH(old, list)
        if (adjustments_share_source(&old->adjustment, adjustment) &&
            old->variants == wanted->variants)
            return old;
    return NULL;
}

/* With `merge`, lays them over those in `ret`. */
static void read_list(const struct state_reader *reader, const char *key, bool merge,
                      struct v1_adjustments *ret) {
    CLEANUP(adjustments_clear) struct adjustments list = {0};
    struct document *document = reader->document;
    const config_setting_t *nodes = node_member(document->root, key);

    state_read_adjustments(reader, nodes, &list);
    for (unsigned i = 0; i < list.count && document->diagnostics->count == 0; i++) {
        const config_setting_t *except = node_member(config_setting_get_elem(nodes, i), "except");
        struct v1_adjustment old = {list.items[i],
                                    list.items[i].selected ? 0 : read_variants(document, except)};
        struct v1_adjustment *same = merge ? find_same(ret, &old) : NULL;

        if (same)
            values_overlay(&same->adjustment.values, &old.adjustment.values);
        else if (!ARRAY_APPEND(ret, old))
            diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
    }
}

void v1_read(const struct state_reader *reader, struct v1_state *ret) {
    struct document *document = reader->document;
    const config_setting_t *bundle = node_member(document->root, "bundle");
    struct deployment *deployment = &ret->deployment;
    bool unconfirmed = false;

    document_group(document, document->root,
                   KEYS("version", "adjustments", "cleared_adjustments", "selections",
                        "learnt_formats", "bundle", DIGEST_KEY));
    if (document_group(document, bundle, KEYS("active", "previous", "unconfirmed"))) {
        document_bool(document, node_member(bundle, "unconfirmed"), &unconfirmed);
        state_read_id(document, node_member(bundle, "active"),
                      unconfirmed ? deployment->expired : deployment->active);
        deployment->n_back =
            state_read_id(document, node_member(bundle, "previous"),
                          unconfirmed ? deployment->active : deployment->back[0].bundle) &&
            !unconfirmed;
    }
    read_list(reader, "cleared_adjustments", false, unconfirmed ? &ret->saved : &ret->cleared);
    read_list(reader, "adjustments", unconfirmed, &ret->saved);
    state_read_calibration(reader, document->root, &ret->rest);
}

void v1_clear(struct v1_state *state) {
    free(state->saved.items);
    free(state->cleared.items);
    calibration_clear(&state->rest);
    *state = (struct v1_state){0};
}

unsigned v1_traits(const struct v1_adjustments *list, const char *format) {
    unsigned traits = 0;

    ARRAY_FOREACH(old, list)
        if (old->variants && strcasecmp(old->adjustment.source.format.name, format) == 0)
            for (enum trait trait = 0; trait < V1_TRAITS; trait++)
                if ((uint8_t)(old->variants >> 8 * trait) != UINT8_MAX)
                    traits |= TRAIT_BIT(trait);
    return traits;
}

static bool was_calibrated(const struct board *board, const struct profile *profile) {
    for (; profile && profile->format; profile = profile->parent)
        FOREACH_CONTROL(id, board)
            if (profile->merged.values.code[id] != VALUE_UNSET &&
                profile->stated.origin[id] != ORIGIN_STOCK &&
                !(board_control(board, id)->flags & CONTROL_UNIT_WIDE))
                return true;
    return false;
}

/* A measured source had the best profile of the nearest format, a calibrated one before any other.
 */
static const struct profile *find_best(const struct catalog *catalog, enum channel channel,
                                       const struct source *source) {
    struct source nearest = *source;
    double best = INFINITY;

    if (format_is_ad_hoc(&source->format))
        ARRAY_FOREACH(format, &catalog->formats) {
            struct contenders contenders = choose_contenders(catalog, format->name);
            const struct profile *own = choose_among(contenders, channel, source, NULL);
            double distance = 4 * fabs(log(format->h_hz / source->format.h_hz)) +
                              fabs(log(format->v_hz / source->format.v_hz));

            if (!own || distance >= best)
                continue;
            distance += was_calibrated(catalog->board, own) ? 0 : 1000;
            if (distance < best) {
                best = distance;
                nearest.format = *format;
            }
        }
    return choose_best(catalog, channel, &nearest);
}

static const struct v1_adjustment *find_named(const struct v1_adjustments *list,
                                              enum channel channel, const struct source *source,
                                              const char *profile) {
    ARRAY_FOREACH(old, list)
        if (is_for(old, channel, source->format.name) &&
            strcasecmp(old->adjustment.profile, profile) == 0)
            return old;
    return NULL;
}

static const struct v1_adjustment *find_narrowest(const struct v1_adjustments *list,
                                                  enum channel channel,
                                                  const struct source *source) {
    const struct v1_adjustment *best = NULL;
    uint32_t variant = 0;

    for (enum trait trait = 0; trait < V1_TRAITS; trait++)
        variant |= VARIANT_BIT(trait, source_trait(source, trait));
    ARRAY_FOREACH(old, list)
        if ((old->variants & variant) == variant && is_for(old, channel, source->format.name) &&
            (!best || __builtin_popcount(old->variants) < __builtin_popcount(best->variants)))
            best = old;
    return best;
}

static struct stated stated_by(const struct board *board, const struct profile *profile,
                               const struct source *source) {
    struct stated stated = profile ? profile->stated : (struct stated){values_none()};

    if (profile && profile->format && format_is_ad_hoc(&source->format))
        stated_scale_b_plus(board, profile->format, &source->format, &stated);
    return stated;
}

const struct v1_adjustment *v1_resolve(const struct catalog *catalog,
                                       const struct v1_adjustments *list, enum channel channel,
                                       const struct source *source, const char *selection,
                                       struct stated *ret) {
    const struct board *board = catalog->board;
    const struct profile *best = find_best(catalog, channel, source);
    const struct profile *chosen = selection ? catalog_find(catalog, selection) : NULL;
    bool selected = chosen && profile_is_selectable(chosen, source);
    const struct profile *profile = selected ? chosen : best;
    const struct v1_adjustment *found =
        find_named(list, channel, source, profile ? profile->merged.name : "");

    if (!selected || (!found && profile == best)) {
        const struct v1_adjustment *narrowest = find_narrowest(list, channel, source);

        if (narrowest)
            found = narrowest;
        else if (!found && selection)
            found = find_named(list, channel, source, selection);
    }

    *ret = stated_by(board, profile, source);
    if (selected && !chosen->format && !format_is_unmeasured(&source->format)) {
        int16_t *b_plus = &ret->values.code[board->b_plus];
        int ceiling = stated_by(board, best, source).values.code[board->b_plus];

        *b_plus = (int16_t)MIN(*b_plus, ceiling == VALUE_UNSET ? board->b_plus_safe : ceiling);
    }
    if (found)
        stated_overlay(ret, &found->adjustment.values, ORIGIN_SAVED);
    return found;
}
