#include "settings/picture.h"

#include "board/control-values.h"

static const struct board *board_of(const struct serving *serving) {
    return serving->ledger->catalog->board;
}

static bool is_unit_wide(const struct board *board, int id) {
    return board_control(board, id)->flags & CONTROL_UNIT_WIDE;
}

const char *serving_title(const struct serving *serving) {
    const struct board *board = board_of(serving);
    const struct source *source = &serving->source;

    if (!source->title || !*source->title || serving->channel != board_lead_channel(board))
        return NULL;
    return !board->host_input || source_may_be_host(board, source) ? source->title : NULL;
}

bool serving_titles(const struct serving *serving, int id) {
    const struct board *board = board_of(serving);

    return serving_title(serving) && board_control_channel(board, id) == serving->channel &&
           control_takes_offsets(board, id) && !is_unit_wide(board, id);
}

struct entry_key serving_offsets_key(const struct serving *serving) {
    return serving_is_mode(serving) ? key_of_mode(ENTRY_MODE_OFFSETS, &serving->source.mode)
                                    : key_of_source(serving->channel, &serving->source);
}

struct values picture_codes(const struct serving *serving, const struct stated *stated) {
    struct stated complete = *stated;

    stated_complete(serving->ledger->catalog, &complete);
    return complete.values;
}

static void add_offsets(const struct serving *serving, const struct numbers *offsets,
                        struct stated *stated) {
    const struct board *board = board_of(serving);

    if (numbers_empty(offsets))
        return;

    struct values beneath = picture_codes(serving, stated);

    FOREACH_CONTROL(id, board)
        if (offsets->of[id] != NUMBER_UNSET && board_has_control(board, id) &&
            control_takes_offsets(board, id)) {
            stated->values.code[id] =
                (int16_t)CLAMP(beneath.code[id] + offsets->of[id], (int)board->limits.min.code[id],
                               (int)board->limits.max.code[id]);
            if (offsets->of[id] != 0)
                stated->origin[id] = ORIGIN_OFFSET;
        }
}

static void add_source_offsets(const struct serving *serving, struct stated *stated) {
    const struct ledger *ledger = serving->ledger;

    if (ledger->entries.count + ledger->catalog->entries.count == 0)
        return;

    struct entry_key source = serving_offsets_key(serving), unit = key_of_unit();
    struct numbers offsets = ledger_numbers(ledger, &source),
                   unit_offsets = ledger_numbers(ledger, &unit);

    FOREACH_CONTROL(id, board_of(serving))
        if (is_unit_wide(board_of(serving), id))
            offsets.of[id] = unit_offsets.of[id];
    add_offsets(serving, &offsets, stated);
}

static void add_unsaved(const struct picture_layers *layers, const struct serving *serving,
                        struct stated *stated) {
    struct values unit = records_unit_wide(layers->unsaved);

    if (serving_is_mode(serving)) {
        struct entry_key key = key_of_mode(ENTRY_MODE, &serving->source.mode);
        struct numbers numbers = entry_numbers(entries_find(layers->unsaved_entries, &key));
        struct values own = numbers_as_values(&numbers);
        struct stated format = {values_none()};

        serving_overlay(serving, layers->unsaved, ORIGIN_UNSAVED, &format);
        FOREACH_CONTROL(id, board_of(serving))
            if (!control_is_per_mode(board_of(serving), id))
                own.code[id] = format.values.code[id];
        stated_overlay(stated, &own, ORIGIN_UNSAVED);
    } else {
        serving_overlay(serving, layers->unsaved, ORIGIN_UNSAVED, stated);
    }
    stated_overlay(stated, &unit, ORIGIN_UNSAVED);
}

static void add_title(const struct picture_layers *layers, const struct serving *serving,
                      struct picture *picture) {
    struct entry_key key = key_of_title(serving_title(serving));
    const struct value_entry *unsaved = entries_find(layers->unsaved_entries, &key);
    struct numbers offsets = picture->title_offsets = ledger_numbers(serving->ledger, &key);

    add_offsets(serving, &offsets, &picture->saved);
    entry_overlay(unsaved, &offsets);
    add_offsets(serving, &offsets, &picture->live);
    for (size_t i = 0; unsaved && i < unsaved->count; i++)
        picture->live.origin[unsaved->items[i].id] = ORIGIN_UNSAVED;
}

void picture_build(const struct picture_layers *layers, const struct serving *serving,
                   struct picture *ret) {
    serving_calibrated(serving, layers->factory, &ret->calibrated);
    ret->saved_untitled = ret->calibrated.stated;
    add_source_offsets(serving, &ret->saved_untitled);
    ret->saved = ret->live_untitled = ret->saved_untitled;
    add_unsaved(layers, serving, &ret->live_untitled);
    ret->live = ret->live_untitled;
    ret->title_offsets = numbers_none();
    if (serving_title(serving))
        add_title(layers, serving, ret);
}

bool stated_is_overruled(const struct stated *stated, int id, int code) {
    return stated->values.code[id] != VALUE_UNSET && stated->values.code[id] != code;
}

void picture_resolve(const struct picture *picture, const struct serving *serving,
                     struct resolution *ret) {
    const struct profile *profile = picture->calibrated.profile;
    struct values saved = picture_codes(serving, &picture->saved);
    struct stated live = picture->live;

    stated_complete(serving->ledger->catalog, &live);
    *ret = (struct resolution){.values = values_none()};
    name_copy(ret->profile, profile ? profile->merged.name : "");
    FOREACH_CONTROL(id, board_of(serving))
        if (board_control_channel(board_of(serving), id) == serving->channel) {
            ret->values.code[id] = live.values.code[id];
            ret->origin[id] = live.origin[id];
            ret->unsaved |= live.values.code[id] != saved.code[id] ||
                            stated_is_overruled(&picture->saved, id, picture->live.values.code[id]);
        }
}
