#include "adjustments/modes.h"

#include <math.h>
#include <stdio.h>

#include "adjustments/b-plus.h"
#include "adjustments/fit.h"
#include "adjustments/resolve.h"
#include "board/control-values.h"

/* Terms of the distance between two modes, in which each 1 % between their field rates is 0.01. */
#define LINE_RATE_WEIGHT 4
#define OTHER_SCAN 0.1
#define ONLY_STATED                                                               \
    1.0 /* so that a save wins over a profile, unless it is for another line rate \
         */

/* Corrections suit a mode only if they were made within this much of its line rate. */
#define SAME_LINE_RATE 0.1

static const struct board *board_of(const struct serving *serving) {
    return serving->ledger->catalog->board;
}

static void fill_from_factory(const struct serving *serving, const struct factory *factory,
                              struct stated *stated) {
    const struct source *source = &serving->source;
    bool announced = source->mode.h_hz > 0;
    struct values values;

    if (!factory)
        return;
    factory_values(factory, announced ? source->mode.h_hz : source->format.h_hz,
                   announced ? source->mode.v_hz : source->format.v_hz, &values);
    FOREACH_CONTROL(id, board_of(serving))
        if (stated->values.code[id] == VALUE_UNSET && values.code[id] != VALUE_UNSET) {
            stated->values.code[id] = values.code[id];
            stated->origin[id] = ORIGIN_FACTORY;
        }
}

static void calibrate_by_format(const struct serving *serving, const struct factory *factory,
                                struct calibrated *ret) {
    struct values unit = records_unit_wide(serving->ledger->saved);

    ret->profile = serving_state(serving, &ret->stated);
    ret->unfitted = values_none();
    ret->fitted_from = (struct mode){0};
    b_plus_allow_for_missing_layer(serving, &ret->stated);
    stated_add_unit(serving->ledger->catalog, &ret->stated);
    stated_overlay(&ret->stated, &unit, ORIGIN_SAVED);
    fill_from_factory(serving, factory, &ret->stated);
}

struct values serving_from_files(const struct serving *serving, const struct factory *factory,
                                 const struct profile *profile) {
    struct stated stated = profile ? profile->stated : (struct stated){values_none()};

    stated_add_unit(serving->ledger->catalog, &stated);
    fill_from_factory(serving, factory, &stated);
    stated_complete(serving->ledger->catalog, &stated);
    return stated.values;
}

struct values mode_values_to_hold(const struct serving *serving, const struct factory *factory,
                                  const struct calibrated *calibrated) {
    const struct board *board = board_of(serving);
    struct values files = serving_from_files(serving, factory, calibrated->profile),
                  held = values_none();
    struct stated stated = calibrated->stated;

    stated_complete(serving->ledger->catalog, &stated);
    FOREACH_CONTROL(id, board)
        if (control_is_per_mode(board, id) &&
            (control_is_fitted(board, id) || stated.origin[id] == ORIGIN_SAVED ||
             stated.values.code[id] != files.code[id]))
            held.code[id] = stated.values.code[id];
    return held;
}

/* A viewer's reset leaves a mode's service controls, and it must then be fitted again. So those
 * count only on a board with no other. */
static int weight_of(const struct board *board, int id) {
    if (!control_is_fitted(board, id))
        return 0;
    return board_control(board, id)->flags & CONTROL_SERVICE ? 1 : 2;
}

static int top_weight(const struct board *board) {
    int top = 0;

    FOREACH_CONTROL(id, board)
        top = MAX(top, weight_of(board, id));
    return top;
}

bool values_calibrate_mode(const struct board *board, const struct values *values) {
    int top = top_weight(board);

    FOREACH_CONTROL(id, board)
        if (values->code[id] != VALUE_UNSET && weight_of(board, id) == top)
            return true;
    return false;
}

static struct values values_of_mode(const struct ledger *ledger, const struct mode *mode) {
    struct entry_key key = key_of_mode(ENTRY_MODE, mode);
    struct numbers numbers = ledger_numbers(ledger, &key);
    struct values values = numbers_as_values(&numbers);

    FOREACH_CONTROL(id, ledger->catalog->board)
        if (!control_is_per_mode(ledger->catalog->board, id))
            values.code[id] = VALUE_UNSET;
    return values;
}

struct source source_of_mode(const struct ledger *ledger, const struct mode *mode) {
    const struct board *board = ledger->catalog->board;
    struct source source = {{"", mode->h_hz, mode->v_hz, FORMAT_FILE},
                            board->n_inputs ? board->host_input : INPUT_NONE,
                            .scan = mode->interlaced ? SCAN_INTERLACED : SCAN_PROGRESSIVE,
                            .mode = *mode};
    const struct format *listed = ledger_identify(ledger, &source.format);

    if (listed) {
        source.format = *listed;
    } else {
        source.format.origin = FORMAT_UNLISTED;
        snprintf(source.format.name, NAME_SIZE, "%.0fHz-%.2fHz", mode->h_hz, mode->v_hz);
    }
    return source;
}

static double apart(double a, double b) {
    return 2 * fabs(a - b) / (a + b);
}

static double distance(const struct mode *a, const struct mode *b) {
    double sum = LINE_RATE_WEIGHT * apart(a->h_hz, b->h_hz) + apart(a->v_hz, b->v_hz) +
                 (a->interlaced == b->interlaced ? 0 : OTHER_SCAN);

    if (mode_has_timing(a) && mode_has_timing(b))
        sum += apart(timing_size(a->v), timing_size(b->v)) +
               apart(timing_size(a->h), timing_size(b->h));
    return sum;
}

/* Each built-in format has two places, of which the second is for its progressive twin. NULL for a
 * place with no standard timing. */
static const struct format *standard_at(size_t index, struct mode *ret) {
    const struct format *format = &formats_built_in().items[index / 2];

    return (index % 2 == 0 || format->alias) && mode_of_format(format, index % 2, ret) ? format
                                                                                       : NULL;
}

#define STANDARD_PLACES (2 * formats_built_in().count)

enum given {
    GIVEN_NOTHING,
    GIVEN_BY_FILES,
    GIVEN_BY_SAVE,
};

/* The calibration of a standard timing, by what its format is given. */
static enum given calibrate_standard(const struct ledger *ledger, const struct factory *factory,
                                     const struct format *format, const struct mode *mode,
                                     struct values *ret) {
    const struct board *board = ledger->catalog->board;
    struct records saved = records_for(ledger->saved, format->name);
    struct source source = source_of_mode(ledger, mode);
    enum given given = GIVEN_NOTHING;
    struct calibrated calibrated;

    source.format = *ledger_find_format(ledger, format->name);
    ARRAY_FOREACH(record, &saved)
        if (record->adjustment.source.input == source.input) {
            source.h_polarity = record->adjustment.source.h_polarity;
            source.v_polarity = record->adjustment.source.v_polarity;
        }

    struct serving serving = serving_for(ledger, CHANNEL_MAIN, &source);

    calibrate_by_format(&serving, factory, &calibrated);
    *ret = mode_values_to_hold(&serving, factory, &calibrated);

    struct values files = serving_from_files(&serving, factory, calibrated.profile);

    FOREACH_CONTROL(id, board) {
        enum origin origin = calibrated.stated.origin[id];

        if (!control_is_fitted(board, id) || calibrated.stated.values.code[id] == VALUE_UNSET ||
            origin == ORIGIN_FACTORY)
            continue;
        if (origin == ORIGIN_SAVED || ret->code[id] != files.code[id])
            return GIVEN_BY_SAVE;
        given = GIVEN_BY_FILES;
    }
    FOREACH_CONTROL(id, board)
        if (!control_is_fitted(board, id))
            ret->code[id] = VALUE_UNSET;
    return given;
}

bool standard_calibration_at(const struct ledger *ledger, const struct factory *factory,
                             size_t index, struct standard_calibration *ret) {
    if (index >= STANDARD_PLACES)
        return false;

    const struct format *format = standard_at(index, &ret->mode);

    if (!format ||
        calibrate_standard(ledger, factory, format, &ret->mode, &ret->values) != GIVEN_BY_SAVE)
        values_clear(&ret->values);
    return true;
}

/* The search for the nearest mode that has a calibration. */
struct search {
    const struct ledger *ledger;
    const struct factory *factory;
    const struct mode *wanted;

    double distance; /* INFINITY until one is found */
    struct mode mode;
    struct values values;
};

static void offer(struct search *search, double distance, const struct mode *mode,
                  const struct values *values) {
    if (distance >= search->distance)
        return;
    search->distance = distance;
    search->mode = *mode;
    search->values = *values;
}

static void search_entries(struct search *search, const struct entries *entries) {
    const struct board *board = search->ledger->catalog->board;
    struct entry_range modes = entries_of_kind(entries, ENTRY_MODE);
    const struct mode *best = NULL;
    double least = search->distance;
    int top = top_weight(board);

    ARRAY_FOREACH(entry, &modes) {
        const struct mode *mode = &(*entry)->key.mode;

        /* Most are ruled out by their field rate alone, which is quicker to compare. */
        if (2 * fabs(mode->v_hz - search->wanted->v_hz) >=
            least * (mode->v_hz + search->wanted->v_hz))
            continue;

        double far = distance(mode, search->wanted);

        for (size_t i = 0; far < least && i < (*entry)->count; i++)
            if (weight_of(board, (*entry)->items[i].id) == top) {
                least = far;
                best = mode;
            }
    }
    if (best) {
        struct values values = values_of_mode(search->ledger, best);

        offer(search, least, best, &values);
    }
}

static void search_standards(struct search *search) {
    struct values values;
    struct mode mode;

    for (size_t i = 0; i < STANDARD_PLACES; i++) {
        const struct format *format = standard_at(i, &mode);
        double far = format ? distance(&mode, search->wanted) : INFINITY;
        enum given given =
            far < search->distance
                ? calibrate_standard(search->ledger, search->factory, format, &mode, &values)
                : GIVEN_NOTHING;

        if (given != GIVEN_NOTHING)
            offer(search, far + (given == GIVEN_BY_FILES ? ONLY_STATED : 0), &mode, &values);
    }
}

static void search_factory(struct search *search) {
    for (size_t i = 0; search->factory && i < search->factory->n_modes; i++) {
        const struct mode *mode = &search->factory->modes[i].mode;
        struct source source = source_of_mode(search->ledger, mode);
        struct serving serving = serving_for(search->ledger, CHANNEL_MAIN, &source);
        struct calibrated calibrated;

        calibrate_by_format(&serving, search->factory, &calibrated);

        struct values values = mode_values_to_hold(&serving, search->factory, &calibrated);

        offer(search, distance(mode, search->wanted), mode, &values);
    }
}

/* Also by its rates alone, if only those were announced. */
static bool is_factory_mode(const struct factory *factory, const struct mode *mode) {
    for (size_t i = 0; factory && i < factory->n_modes; i++) {
        const struct mode *own = &factory->modes[i].mode;

        if (modes_are_one(own, mode) ||
            modes_are_one(&(struct mode){own->h_hz, own->v_hz, own->interlaced}, mode))
            return true;
    }
    return false;
}

/* One that was announced by its rates alone counts as having the nearest standard timing. */
static struct mode with_timing(const struct mode *mode) {
    struct mode best = *mode, standard;

    for (size_t i = 0; !mode_has_timing(mode) && i < STANDARD_PLACES; i++)
        if (standard_at(i, &standard) &&
            (!mode_has_timing(&best) || distance(&standard, mode) < distance(&best, mode)))
            best = standard;
    return best;
}

/* Every control's code on the mode that was found: its own, over what its format gives it. */
static struct values values_found(const struct search *search, const struct mode *mode) {
    struct source source = source_of_mode(search->ledger, mode);
    struct serving serving = serving_for(search->ledger, CHANNEL_MAIN, &source);
    struct calibrated calibrated;

    calibrate_by_format(&serving, search->factory, &calibrated);
    stated_overlay(&calibrated.stated, &search->values, ORIGIN_INHERITED);
    stated_complete(search->ledger->catalog, &calibrated.stated);
    return calibrated.stated.values;
}

static void fit_from_nearest(const struct serving *serving, const struct factory *factory,
                             struct calibrated *ret) {
    const struct board *board = board_of(serving);
    const struct mode *mode = &serving->source.mode;
    struct search search = {serving->ledger, factory, mode, INFINITY};

    search_entries(&search, &serving->ledger->entries);
    search_entries(&search, &serving->ledger->catalog->entries);
    /* With no timing there is nothing to work out, and its format has given it the rest. */
    if (mode_has_timing(mode)) {
        search_standards(&search);
        search_factory(&search);
    }
    if (search.distance == INFINITY)
        return;

    bool same_line_rate = apart(search.mode.h_hz, mode->h_hz) <= SAME_LINE_RATE;
    struct limits limits = board_limits_for(board, &serving->source.format);
    struct mode from = with_timing(&search.mode);

    if (!same_line_rate && !mode_has_timing(mode))
        return;

    struct values lender = values_found(&search, &from);

    FOREACH_CONTROL(id, board)
        if (!same_line_rate && !control_is_fitted(board, id))
            search.values.code[id] = VALUE_UNSET;
    stated_overlay(&ret->stated, &search.values, ORIGIN_INHERITED);
    ret->fitted_from = search.mode;
    if (!mode_has_timing(mode) || modes_are_one(&from, mode))
        return;

    struct stated complete = ret->stated;

    stated_complete(serving->ledger->catalog, &complete);
    FOREACH_CONTROL(id, board)
        if (control_is_fitted(board, id))
            ret->unfitted.code[id] = ret->stated.values.code[id] = complete.values.code[id];
    fit_apply(board, &limits, (struct fit_side){&from, &lender},
              (struct fit_side){mode, &complete.values}, &ret->stated);
}

void serving_calibrated(const struct serving *serving, const struct factory *factory,
                        struct calibrated *ret) {
    const struct ledger *ledger = serving->ledger;
    const struct mode *mode = &serving->source.mode;

    calibrate_by_format(serving, factory, ret);
    if (!serving_is_mode(serving))
        return;

    struct entry_key key = key_of_mode(ENTRY_MODE, mode);
    const struct value_entry *stated = entries_find(&ledger->catalog->entries, &key);
    struct numbers saved = entry_numbers(entries_find(&ledger->entries, &key));
    struct values own = values_of_mode(ledger, mode);

    if (!values_calibrate_mode(board_of(serving), &own) && !is_factory_mode(factory, mode))
        fit_from_nearest(serving, factory, ret);
    FOREACH_CONTROL(id, board_of(serving))
        if (own.code[id] != VALUE_UNSET) {
            ret->stated.values.code[id] = own.code[id];
            ret->stated.origin[id] =
                saved.of[id] == NUMBER_UNSET && stated ? stated->notes.origin : ORIGIN_SAVED;
            ret->unfitted.code[id] = VALUE_UNSET;
        }
}
