/* One change to the settings: whole, or not at all. */
#include <errno.h>

#include "settings/internal.h"
#include "util/clock.h"
#include "util/memory.h"
#include "util/text.h"

int state_store(const struct settings *settings, const struct state *state, struct error *error) {
    if (!settings->state_dir)
        return 0;
    if (settings->state_frozen)
        return error_set(error, ERROR_STORAGE,
                         "nothing can be stored: the state in %s is from a newer version of "
                         "rasterd, or cannot be read; see the warnings in `rasterctl status`",
                         TEXT_ESCAPED(settings->state_dir));

    AUTO_FREE char *text = state_format(&settings->board, state);
    int r = store_write_text(settings->state_dir, STATE_FILE, text);

    if (r == -EFBIG && text && strlen(text) > STORE_SIZE_MAX / 2)
        return error_set(
            error, ERROR_TOO_LARGE,
            "this unit's state has reached its limit of %d MiB; `rasterctl forget` makes room",
            STORE_SIZE_MAX >> 20);
    if (r < 0)
        return error_set_errno(error, ERROR_STORAGE, r,
                               "cannot write %s/" STATE_FILE ": %m; what was stored before is kept",
                               TEXT_ESCAPED(settings->state_dir));
    return 0;
}

int change_begin(struct settings *settings, struct change *ret, struct error *error) {
    ret->settings = settings;
    /* A save after the seal is dated after it, even if the clock has been set back. */
    ret->usec = MAX(clock_usec(CLOCK_REALTIME), settings->state.sealed_usec + 1);
    ret->snapshot = snapshot_copy(settings->snapshot);
    if (!ret->snapshot || state_copy(&settings->state, &ret->state) < 0)
        return settings_no_room(-ENOMEM, error);
    return 0;
}

void change_check(struct change *change, int r) {
    if (change->r == 0)
        change->r = r;
}

int change_preview(struct change *change, struct error *error) {
    struct catalog *catalog = change->catalog ? change->catalog : change->snapshot->ledger->catalog;
    AUTO_LEDGER struct ledger *ledger = ledger_new(catalog, &change->state.calibration);

    change_check(change, ledger ? 0 : -ENOMEM);
    if (change->r < 0)
        return settings_no_room(change->r, error);
    snapshot_move(change->snapshot, ledger);
    return 0;
}

/* 1 if they would be stored as different texts. */
static int differ(const struct board *board, const struct state *a, const struct state *b) {
    AUTO_FREE char *text_a = state_format(board, a);
    AUTO_FREE char *text_b = state_format(board, b);

    return text_a && text_b ? strcmp(text_a, text_b) != 0 : -ENOMEM;
}

int change_apply(struct change *change, struct error *error) {
    struct settings *settings = change->settings;
    int changed = differ(&settings->board, &settings->state, &change->state);

    change_check(change, MIN(changed, 0));
    if (changed && change->step) {
        change_check(change, state_mark_step(&change->state, &settings->state, change->step,
                                             change->service));
        change->state.undo.offsets_only = !change->calibrates && !change->service;
    }

    int r = change_preview(change, error);

    if (r == 0 && changed)
        r = state_store(settings, &change->state, error);
    if (r < 0)
        return r;
    change_adopt(change);
    bundles_drop_unused(settings);
    return 0;
}

void change_adopt(struct change *change) {
    struct state old = change->settings->state;

    change->settings->state = change->state;
    change->state = old;
    settings_accept(change->settings, change->snapshot);
}

void change_clear(struct change *change) {
    state_clear(&change->state);
    snapshot_unref(change->snapshot);
    catalog_unref(change->catalog);
    memory_release();
}
