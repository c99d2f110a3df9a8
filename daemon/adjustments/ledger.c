#include "adjustments/ledger.h"

#include <math.h>
#include <stdio.h>

#include "board/control-values.h"
#include "profiles/sorted.h"

/* A file may correct a format's rates by this much. Beyond that, its name means another source. */
#define SAME_FORMAT_SLACK 0.04

/* No counter is this coarse, so formats that are further apart need not be put to it. */
#define ALIKE_SLACK 0.15

/* B+ and the S-correction follow the line rate; the field rate only moves V size a little. */
#define LINE_RATE_WEIGHT 4

#define BORROWING_DEPTH_MAX 16

static const char *learnt_name(const void *list, size_t index) {
    const struct ledger *ledger = list;

    return ledger->formats.items[ledger->learnt.items[index]].name;
}

static const struct format *find_learnt(const struct ledger *ledger, const char *name) {
    struct range range = sorted_range(ledger, ledger->learnt.count, learnt_name, name);

    return range.count ? &ledger->formats.items[ledger->learnt.items[range.first]] : NULL;
}

const struct format *ledger_find_format(const struct ledger *ledger, const char *name) {
    const struct format *format = catalog_find_format(ledger->catalog, name);

    if (!format)
        return find_learnt(ledger, name);
    return format_is_unmeasured(format)
               ? format
               : &ledger->formats.items[format - ledger->catalog->formats.items];
}

static bool is_near(const struct format *a, const struct format *b, double slack) {
    return fabs(a->h_hz - b->h_hz) <= slack * b->h_hz && fabs(a->v_hz - b->v_hz) <= slack * b->v_hz;
}

/* Of formats that look alike, the counter reports one from a file before a learnt or built-in one.
 */
static const struct format *identify(const struct board *board, struct format_list formats,
                                     const struct format *namesake, const struct format *format) {
    const struct format *found = NULL;

    if (format->h_hz == 0)
        return namesake;
    if (namesake && is_near(namesake, format, SAME_FORMAT_SLACK))
        found = namesake;
    if (found && found->origin <= FORMAT_FILE)
        return found;
    ARRAY_FOREACH(other, &formats) {
        bool may_serve = other->origin == FORMAT_LEARNT || !format_was_measured(format);

        if ((other->origin == FORMAT_FILE || (may_serve && !found)) &&
            is_near(other, format, ALIKE_SLACK) && board_formats_alike(board, other, format)) {
            if (other->origin <= FORMAT_FILE)
                return other;
            found = other;
        }
    }
    return found;
}

const struct format *ledger_identify(const struct ledger *ledger, const struct format *format) {
    return identify(ledger->catalog->board,
                    (struct format_list){ledger->formats.items, ledger->formats.count},
                    ledger_find_format(ledger, format->name), format);
}

/* False without memory. */
static bool list_as_learnt(struct ledger *ledger, const struct format *format) {
    struct format learnt = format_as_learnt(format);

    if (ledger_find_format(ledger, learnt.name))
        snprintf(learnt.name, NAME_SIZE, "%.2fkHz-%.1fHz", format->h_hz / 1000, format->v_hz);
    if (ledger_find_format(ledger, learnt.name))
        return true;
    if (!ARRAY_RESERVE(&ledger->learnt, ledger->learnt.count + 1))
        return false;

    size_t at = sorted_range(ledger, ledger->learnt.count, learnt_name, learnt.name).first;
    size_t *index = ledger->learnt.items;

    memmove(index + at + 1, index + at, (ledger->learnt.count++ - at) * sizeof(*index));
    index[at] = ledger->formats.count;
    return ARRAY_APPEND(&ledger->formats, learnt);
}

/* A format that no file defines any more lives on as a learnt one while it has adjustments. */
static bool list_lost_formats(struct ledger *ledger, const struct calibration *calibration,
                              const struct adjustments *adjustments) {
    struct format_list learnt = calibration_formats(calibration);

    ARRAY_FOREACH(adjustment, adjustments) {
        const struct format *format = &adjustment->source.format;

        if (format->h_hz > 0 &&
            !identify(ledger->catalog->board, learnt, formats_find(learnt, format->name), format) &&
            !ledger_identify(ledger, format) && !list_as_learnt(ledger, format))
            return false;
    }
    return true;
}

static bool list_formats(struct ledger *ledger, const struct calibration *calibration) {
    ARRAY_FOREACH(format, &ledger->catalog->formats)
        if (!ARRAY_APPEND(&ledger->formats, *format))
            return false;
    ARRAY_FOREACH(pin, &calibration->pinned)
        if (!ARRAY_APPEND(&ledger->pinned, *pin))
            return false;
    if (!list_lost_formats(ledger, calibration, &calibration->saved) ||
        !list_lost_formats(ledger, calibration, &calibration->selections))
        return false;
    ARRAY_FOREACH(format, &calibration->learnt) {
        const struct format *today = ledger_identify(ledger, format);

        if ((!today || today->origin == FORMAT_LEARNT) && !list_as_learnt(ledger, format))
            return false;
    }
    return true;
}

/* Among the first `count` formats. */
static const struct format *nearest(const struct ledger *ledger, const struct lender *lenders,
                                    size_t count, const struct format *format, int depth_max) {
    double log_h = log(format->h_hz), log_v = log(format->v_hz), best_distance = 0;
    enum standing standing = STANDING_NONE;
    const struct format *best = NULL;

    for (size_t i = 0; i < count; i++) {
        const struct lender *lender = &lenders[i];
        double distance =
            LINE_RATE_WEIGHT * fabs(lender->log_h - log_h) + fabs(lender->log_v - log_v);

        if (lender->depth <= depth_max &&
            (lender->standing == standing ? distance < best_distance
                                          : lender->standing > standing)) {
            best = &ledger->formats.items[i];
            standing = lender->standing;
            best_distance = distance;
        }
    }
    return best;
}

static const struct format *lender_among(const struct ledger *ledger, const struct lender *lenders,
                                         const struct format *format) {
    /* The factory's values for the nearest mode suit a source better than another format's. */
    if (!format_is_ad_hoc(format) || board_deflection(ledger->catalog->board)->memory)
        return NULL;

    const struct format *learnt = find_learnt(ledger, format->name);

    return learnt ? lenders[learnt - ledger->formats.items].borrows
                  : nearest(ledger, lenders, ledger->formats.count, format, BORROWING_DEPTH_MAX);
}

const struct format *ledger_lender(const struct ledger *ledger, const struct format *format) {
    return lender_among(ledger, ledger->lenders, format);
}

const struct format *ledger_b_plus_lender(const struct ledger *ledger,
                                          const struct format *format) {
    return lender_among(ledger, ledger->b_plus_lenders, format);
}

bool ledger_lends_b_plus(const struct ledger *ledger, const struct format *format) {
    return !format_is_unmeasured(format) &&
           ledger->b_plus_lenders[ledger_find_format(ledger, format->name) - ledger->formats.items]
                   .standing == STANDING_CALIBRATED;
}

/* The source as one of the format that it borrows from in the end. */
static struct source as_last_lender(const struct ledger *ledger, const struct lender *lenders,
                                    struct source source) {
    const struct format *lender = lender_among(ledger, lenders, &source.format);
    const struct format *last = lender ? lenders[lender - ledger->formats.items].last : NULL;

    if (lender)
        source.format = last ? *last : *lender;
    return source;
}

const struct profile *ledger_best(const struct ledger *ledger, enum channel channel,
                                  const struct source *source) {
    struct source lending = as_last_lender(ledger, ledger->lenders, *source);

    return choose_best(ledger->catalog, channel, &lending);
}

const struct profile *ledger_best_for_b_plus(const struct ledger *ledger, enum channel channel,
                                             const struct source *source) {
    struct source lending = as_last_lender(ledger, ledger->b_plus_lenders, *source);

    return choose_best(ledger->catalog, channel, &lending);
}

static unsigned traits_through(const struct ledger *ledger, const struct lender *lenders,
                               const struct format *format) {
    const struct format *lender = lender_among(ledger, lenders, format);
    struct records saved = records_for(ledger->saved, format->name);
    unsigned traits = lender ? traits_through(ledger, lenders, lender)
                             : choose_traits(ledger->catalog, format->name);

    ARRAY_FOREACH(record, &saved)
        for (enum trait trait = 0; trait < TRAITS && record->adjustment.narrow; trait++)
            if (source_trait(&record->adjustment.source, trait))
                traits |= TRAIT_BIT(trait);
    return traits;
}

unsigned ledger_traits(const struct ledger *ledger, const struct format *format) {
    unsigned traits = traits_through(ledger, ledger->lenders, format);

    /* Only a decoder sees colour, and it knows no measured format. */
    if (format_is_ad_hoc(format))
        return (traits | traits_through(ledger, ledger->b_plus_lenders, format)) &
               ~TRAIT_BIT(TRAIT_COLOR_SYSTEM);
    return format_is_unmeasured(format) ? traits | TRAITS_POLARITY : traits;
}

struct values record_values(const struct ledger *ledger, const struct record *record, bool rest,
                            bool b_plus) {
    struct values values = rest ? record->adjustment.values : values_none();
    int id = ledger->catalog->board->b_plus;

    if (id >= 0)
        values.code[id] = (int16_t)(b_plus ? record->adjustment.values.code[id] : VALUE_UNSET);
    return values;
}

static const char *format_recorded(const void *records, size_t index) {
    return ((const struct record *)records)[index].adjustment.source.format.name;
}

struct records records_for(struct records records, const char *format) {
    struct range range = sorted_range(records.items, records.count, format_recorded, format);

    return (struct records){records.items + range.first, range.count};
}

struct values ledger_saved_in(const struct ledger *ledger, const struct profile *profile,
                              const struct format *format) {
    struct records saved = records_for(ledger->saved, format->name);
    struct values values = values_none();

    ARRAY_FOREACH(record, &saved)
        if ((record->home == profile || record->b_plus_home == profile) &&
            !record->adjustment.narrow) {
            struct values part = record_values(ledger, record, record->home == profile,
                                               record->b_plus_home == profile);

            values_overlay(&values, &part);
        }
    return values;
}

struct numbers ledger_numbers(const struct ledger *ledger, const struct entry_key *key) {
    const struct catalog *catalog = ledger->catalog;
    struct numbers numbers =
        entry_numbers(entries_find_alike(&catalog->entries, catalog->board, key));

    entry_overlay(entries_find_alike(&ledger->entries, catalog->board, key), &numbers);
    return numbers;
}

static void find_home(const struct ledger *ledger, struct record *record) {
    const struct adjustment *adjustment = &record->adjustment;
    const struct profile *selected = catalog_find(ledger->catalog, adjustment->profile);

    record->orphan =
        adjustment->selected && !(selected && profile_is_selectable(selected, &adjustment->source));
    if (record->orphan || adjustment->unit_wide) {
        record->home = record->b_plus_home = NULL;
    } else if (adjustment->selected) {
        record->home = record->b_plus_home = selected;
    } else {
        record->home = record->b_plus_home =
            ledger_best(ledger, adjustment->channel, &adjustment->source);
        if (format_is_ad_hoc(&adjustment->source.format))
            record->b_plus_home =
                ledger_best_for_b_plus(ledger, adjustment->channel, &adjustment->source);
    }
}

static int by_format_then_age(const void *left, const void *right) {
    const struct record *a = left, *b = right;
    int r = strcasecmp(a->adjustment.source.format.name, b->adjustment.source.format.name);

    return r ? r : (a->age > b->age) - (a->age < b->age);
}

void ledger_place(const struct ledger *ledger, struct records records) {
    ARRAY_FOREACH(record, &records) {
        struct format *format = &record->adjustment.source.format;
        const struct format *today = ledger_identify(ledger, format);

        if (today)
            *format = *today;
        else if (ledger_find_format(ledger, format->name))
            name_copy(format->name, "(redefined)");
        find_home(ledger, record);
    }
    qsort(records.items, records.count, sizeof(struct record), by_format_then_age);
}

static bool enter(struct ledger *ledger, const struct adjustments *list, struct records *ret) {
    ret->items = calloc(list->count + 1, sizeof(struct record));
    if (!ret->items)
        return false;
    for (; ret->count < list->count; ret->count++)
        ret->items[ret->count] = (struct record){list->items[ret->count], .age = ret->count};
    ledger_place(ledger, *ret);
    return true;
}

static enum standing standing_by(struct records records, const struct format *format,
                                 const struct profile *home) {
    enum standing standing = STANDING_NONE;

    records = records_for(records, format->name);
    ARRAY_FOREACH(record, &records)
        if (!home || (record->home == home && !record->adjustment.narrow))
            standing =
                MAX(standing, record->adjustment.channel == CHANNEL_MAIN ? STANDING_CALIBRATED
                                                                         : STANDING_KNOWN);
    return standing;
}

static enum standing standing_of(const struct ledger *ledger, const struct format *format) {
    struct contenders contenders = choose_contenders(ledger->catalog, format->name);
    enum standing saved = standing_by(ledger->saved, format, NULL);
    enum standing selected = standing_by(ledger->selections, format, NULL);

    if (format->origin == FORMAT_LEARNT)
        return STANDING_CALIBRATED;
    ARRAY_FOREACH(profile, &contenders)
        for (const struct profile *at = *profile; at && profile_serves_one_format(at);
             at = at->parent)
            if (at->calibrated || standing_by(ledger->saved, at->format, at) == STANDING_CALIBRATED)
                return STANDING_CALIBRATED;
    return MAX(MAX(saved, selected), contenders.count > 0 ? STANDING_KNOWN : STANDING_NONE);
}

/* It counts nothing that a viewer can change: no selection, and no value but B+. */
static enum standing b_plus_standing_of(const struct ledger *ledger, const struct format *format) {
    struct contenders contenders = choose_contenders(ledger->catalog, format->name);
    struct records saved = records_for(ledger->saved, format->name);
    int id = ledger->catalog->board->b_plus;

    if (id < 0)
        return STANDING_NONE;
    ARRAY_FOREACH(record, &saved)
        if (record->adjustment.values.code[id] != VALUE_UNSET)
            return STANDING_CALIBRATED;
    ARRAY_FOREACH(profile, &contenders)
        for (const struct profile *at = *profile;
             at && profile_serves_one_format(at) && !at->merged.keeps_b_plus; at = at->parent)
            if (at->merged.values.code[id] != VALUE_UNSET ||
                ledger_saved_in(ledger, at, at->format).code[id] != VALUE_UNSET)
                return STANDING_CALIBRATED;
    return format < ledger->formats.items + formats_built_in().count ? STANDING_KNOWN
                                                                     : STANDING_NONE;
}

/* A learnt format borrows from those that were there before it, as it did while it was unlisted. */
static void rank_lenders(const struct ledger *ledger, struct lender *lenders,
                         enum standing (*standing)(const struct ledger *, const struct format *)) {
    assert(ledger->formats.items);
    for (size_t i = 0; i < ledger->formats.count; i++) {
        const struct format *format = &ledger->formats.items[i];
        struct lender *lender = &lenders[i];

        *lender = (struct lender){standing(ledger, format), log(format->h_hz), log(format->v_hz)};
        if (format->origin == FORMAT_LEARNT)
            lender->borrows = nearest(ledger, lenders, i, format, BORROWING_DEPTH_MAX - 1);
        if (!lender->borrows)
            continue;

        const struct lender *next = &lenders[lender->borrows - ledger->formats.items];

        lender->depth = next->depth + 1;
        lender->last = next->last ? next->last : lender->borrows;
    }
}

struct ledger *ledger_new(struct catalog *catalog, const struct calibration *calibration) {
    AUTO_LEDGER struct ledger *ledger = calloc(1, sizeof(*ledger));

    if (!ledger)
        return NULL;
    ledger->refs = 1;
    ledger->catalog = catalog_ref(catalog);
    if (!list_formats(ledger, calibration) ||
        !(ledger->lenders = calloc(ledger->formats.count + 1, sizeof(struct lender))) ||
        !(ledger->b_plus_lenders = calloc(ledger->formats.count + 1, sizeof(struct lender))) ||
        entries_copy(&calibration->entries, &ledger->entries) < 0 ||
        !enter(ledger, &calibration->saved, &ledger->saved) ||
        !enter(ledger, &calibration->selections, &ledger->selections))
        return NULL;
    /* Lenders depend on the homes of named formats' records, and those of learnt ones on lenders.
     */
    rank_lenders(ledger, ledger->lenders, standing_of);
    rank_lenders(ledger, ledger->b_plus_lenders, b_plus_standing_of);
    ARRAY_FOREACH(record, &ledger->saved)
        find_home(ledger, record);
    return TAKE(ledger);
}

struct ledger *ledger_ref(struct ledger *ledger) {
    ledger->refs++;
    return ledger;
}

void ledger_unref(struct ledger *ledger) {
    if (!ledger || --ledger->refs > 0)
        return;
    catalog_unref(ledger->catalog);
    free(ledger->formats.items);
    free(ledger->learnt.items);
    free(ledger->pinned.items);
    free(ledger->lenders);
    free(ledger->b_plus_lenders);
    free(ledger->saved.items);
    free(ledger->selections.items);
    entries_clear(&ledger->entries);
    free(ledger);
}
