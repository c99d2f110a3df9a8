#include "deploy/export-entries.h"

/* A bundle can hold only what its reader takes, though the state keeps more. */
static int put_allowed(const struct board *board, const struct entry_key *key,
                       struct numbers numbers, struct entries *entries) {
    FOREACH_CONTROL(id, board) {
        const struct control *control = board_control(board, id);
        bool fitted = board_control_fitted(board, id),
             unit_wide = control->flags & CONTROL_UNIT_WIDE;
        bool allowed = key->kind == ENTRY_MODE
                           ? control_is_per_mode(board, id)
                           : control_takes_offsets(board, id) && unit_wide == key->unit_wide;
        int low = -control_max(control), high = control_max(control), number = numbers.of[id];

        if (key->kind == ENTRY_MODE) {
            low = fitted ? board->limits.min.code[id] : control->least;
            high = fitted ? board->limits.max.code[id] : high;
        }
        allowed &= number != NUMBER_UNSET && (!fitted || board_has_control(board, id));
        numbers.of[id] = (int16_t)(allowed ? CLAMP(number, low, high) : NUMBER_UNSET);
    }
    return entries_put(entries, key, &numbers, &(struct entry_notes){0});
}

/* The bundle's profiles have these values too, but a mode is fitted from a save before a profile.
 */
static bool add_standards(const struct snapshot *snapshot, struct entries *entries) {
    const struct board *board = snapshot->ledger->catalog->board;
    struct standard_calibration standard;

    for (size_t i = 0; standard_calibration_at(snapshot->ledger, snapshot->factory, i, &standard);
         i++) {
        if (values_empty(&standard.values))
            continue;

        struct entry_key key = key_of_mode(ENTRY_MODE, &standard.mode);
        const struct value_entry *own = entries_find(entries, &key);
        struct numbers stated = entry_numbers(own), numbers = numbers_from(&standard.values);
        struct values values = numbers_as_values(&stated);

        entry_overlay(own, &numbers);
        if (!values_calibrate_mode(board, &values) &&
            put_allowed(board, &key, numbers, entries) < 0)
            return false;
    }
    return true;
}

/* A save holds a mode's whole size and position. What is still the factory's suits this tube alone,
 * and another unit has its own. */
static struct numbers without_factory(const struct snapshot *snapshot,
                                      const struct value_entry *entry) {
    struct numbers numbers = entry_numbers(entry);
    struct values factory;

    if (!snapshot->factory || entry->key.kind != ENTRY_MODE)
        return numbers;
    factory_values(snapshot->factory, entry->key.mode.h_hz, entry->key.mode.v_hz, &factory);
    FOREACH_CONTROL(id, snapshot->ledger->catalog->board)
        if (numbers.of[id] == factory.code[id])
            numbers.of[id] = NUMBER_UNSET;
    return numbers;
}

bool export_entries(const struct snapshot *snapshot, struct entries *ret) {
    const struct catalog *catalog = snapshot->ledger->catalog;
    AUTO_ENTRIES struct entries all = {0};

    if (entries_copy(&catalog->entries, &all) < 0 ||
        entries_overlay(&all, &snapshot->ledger->entries) < 0)
        return false;
    ARRAY_FOREACH(entry, &all)
        if (put_allowed(catalog->board, &(*entry)->key, without_factory(snapshot, *entry), ret) < 0)
            return false;
    return !catalog->board->fit || add_standards(snapshot, ret);
}
