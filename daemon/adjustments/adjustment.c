#include "adjustments/adjustment.h"

#include <errno.h>
#include <math.h>

#include "board/control-values.h"

struct source_name adjustment_name(const struct adjustment *adjustment) {
    struct source_name name = {SOURCE_UNIT, adjustment->channel, adjustment->source,
                               .selected = adjustment->selected};

    name_copy(name.profile, adjustment->selected ? adjustment->profile : "");
    if (!adjustment->unit_wide)
        source_name_print(&name);
    return name;
}

/* A format is known by its rates: its name may change, or pass to other rates. */
static bool same_format(const struct format *a, const struct format *b) {
    return a->h_hz == b->h_hz && a->v_hz == b->v_hz &&
           (a->h_hz > 0 || strcmp(a->name, b->name) == 0);
}

bool adjustments_share_source(const struct adjustment *a, const struct adjustment *b) {
    return a->unit_wide == b->unit_wide && a->channel == b->channel &&
           same_format(&a->source.format, &b->source.format) &&
           sources_share_traits(&a->source, &b->source) && a->selected == b->selected &&
           (!a->selected || strcasecmp(a->profile, b->profile) == 0);
}

struct values values_take(struct values *values, const struct values *which) {
    struct values taken = values_none();

    for (int id = 0; id < CONTROLS_MAX; id++)
        if (which->code[id] != VALUE_UNSET) {
            taken.code[id] = values->code[id];
            values->code[id] = VALUE_UNSET;
        }
    return taken;
}

/* Whether one format could ever have both, under any name. */
static bool may_meet(const struct adjustment *a, const struct adjustment *b) {
    const struct format *one = &a->source.format, *other = &b->source.format;

    return a->channel == b->channel &&
           (strcmp(one->name, other->name) == 0 || fabs(one->h_hz - other->h_hz) < one->h_hz / 10);
}

int adjustments_put(struct adjustments *list, const struct adjustment *adjustment) {
    struct adjustment *last = NULL;

    if (adjustment_is_empty(adjustment))
        return 0;
    ARRAY_FOREACH(old, list)
        if (adjustments_share_source(old, adjustment)) {
            values_take(&old->values, &adjustment->values);
            last = old;
        } else if (may_meet(old, adjustment)) {
            last = NULL;
        }

    /* With none in between that they could meet, the two can move to the end as one. */
    struct adjustment newest = *adjustment;

    if (last && !last->narrow && !last->foreign && strcmp(last->profile, newest.profile) == 0) {
        values_overlay(&newest.values, &last->values);
        values_clear(&last->values);
    }
    adjustments_drop_empty(list);
    if (list->count >= ADJUSTMENTS_MAX)
        return -E2BIG;
    return ARRAY_APPEND(list, newest) ? 0 : -ENOMEM;
}

int adjustments_append(struct adjustments *list, const struct adjustments *newer) {
    if (!ARRAY_RESERVE(list, list->count + newer->count))
        return -ENOMEM;
    ARRAY_FOREACH(adjustment, newer)
        list->items[list->count++] = *adjustment;
    return 0;
}

void adjustments_drop_empty(struct adjustments *list) {
    ARRAY_KEEP(adjustment, list, !adjustment_is_empty(adjustment));
}

void adjustments_clear(struct adjustments *list) {
    free(list->items);
    *list = (struct adjustments){0};
}

struct format format_as_learnt(const struct format *format) {
    struct format learnt = {.h_hz = format->h_hz, .v_hz = format->v_hz, .origin = FORMAT_LEARNT};

    name_copy(learnt.name, format->name);
    return learnt;
}

int calibration_learn(struct calibration *calibration, const struct format *format) {
    if (formats_find(calibration_formats(calibration), format->name))
        return 0;
    if (calibration->learnt.count >= LEARNT_MAX)
        return -E2BIG;
    return ARRAY_APPEND(&calibration->learnt, format_as_learnt(format)) ? 0 : -ENOMEM;
}

int calibration_pin(struct calibration *calibration, const struct format *pin) {
    const struct format *oldest =
        calibration->pinned.count >= LEARNT_MAX ? calibration->pinned.items : NULL;

    ARRAY_KEEP(other, &calibration->pinned,
               other != oldest &&
                   (fabs(other->h_hz - pin->h_hz) > 1 || fabs(other->v_hz - pin->v_hz) > 0.01));
    return ARRAY_APPEND(&calibration->pinned, format_as_learnt(pin)) ? 0 : -ENOMEM;
}

int calibration_copy(const struct calibration *calibration, struct calibration *ret) {
    calibration_clear(ret);
    ARRAY_FOREACH(format, &calibration->learnt)
        if (!ARRAY_APPEND(&ret->learnt, *format))
            return -ENOMEM;
    ARRAY_FOREACH(pin, &calibration->pinned)
        if (!ARRAY_APPEND(&ret->pinned, *pin))
            return -ENOMEM;
    if (adjustments_append(&ret->saved, &calibration->saved) < 0 ||
        entries_copy(&calibration->entries, &ret->entries) < 0)
        return -ENOMEM;
    return adjustments_append(&ret->selections, &calibration->selections);
}

void calibration_clear(struct calibration *calibration) {
    free(calibration->saved.items);
    free(calibration->selections.items);
    free(calibration->learnt.items);
    free(calibration->pinned.items);
    entries_clear(&calibration->entries);
    *calibration = (struct calibration){0};
}
