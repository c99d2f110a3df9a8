#include "board/board.h"

#include <errno.h>
#include <strings.h>

#include "drivers/table.h"
#include "util/text.h"

static bool fitted_chip_has(const struct board *board, const char *name) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(board, role) && chip_find_control(board->chips[role].type, name))
            return true;
    return false;
}

static void list_controls_of(struct board *board, const struct chip_type *chip) {
    bool fitted = board->chips[chip->role].type == chip;

    for (const struct control *control = chip->controls;
         control < chip->controls + chip->n_controls; control++) {
        bool listed = board_control_id(board, control->name) >= 0;
        int id = board->n_controls;

        if (!fitted && (chip->whole_chassis || listed || fitted_chip_has(board, control->name)))
            continue;
        assert(!listed && id < CONTROLS_MAX);
        board->controls[board->n_controls++] = (struct board_control){control, chip};
        board->limits.min.code[id] = (int16_t)(fitted ? control->least : VALUE_UNSET);
        board->limits.max.code[id] = (int16_t)(fitted ? control_max(control) : VALUE_UNSET);
    }
}

void board_list_controls(struct board *board) {
    assert(board->n_controls == 0);
    values_clear(&board->limits.min);
    values_clear(&board->limits.max);
    for (size_t i = 0; driver_at(i); i++)
        list_controls_of(board, driver_at(i));

    board->b_plus = board_control_id(board, "b_plus");
    board->h_duty = board_control_id(board, "h_duty");
    board->h_free_run = board_control_id(board, "h_free_run");
    assert(board->b_plus >= 0 && board->h_duty >= 0 && board->h_free_run >= 0);
}

void board_unlimited(struct board *ret) {
    const struct chip_type *type;

    *ret = (struct board){
        .inputs = {INPUT_HD3, INPUT_SYNC1, INPUT_SYNC2},
        .n_inputs = 3,
        .h_max_hz = 1e9,
        .v_max_hz = 1e9,
        .mute_control = -1,
    };
    for (size_t i = 0; (type = driver_at(i)); i++)
        if (!board_has(ret, type->role))
            ret->chips[type->role] = (struct board_chip){type, type->addresses[0]};
    board_list_controls(ret);
}

void board_clear(struct board *board) {
    free(TAKE(board->description));
}

const char *owner_name(enum owner owner) {
    static const char *const names[] = {
        [OWNER_MUTE] = "the mute",
        [OWNER_POWER] = "the power switch",
        [OWNER_DEGAUSS] = "the degauss switch",
        [OWNER_BAND] = "set by the bands",
    };

    return names[owner];
}

bool board_control_guarded(const struct board *board, int id) {
    if (board->owners[id])
        return board->owners[id] == OWNER_BAND;
    /* A driver's needs it only for the sake of a deflection. */
    return board_control(board, id)->flags & CONTROL_NEEDS_MUTE &&
           (board_has(board, ROLE_DEFLECTION) || board_described(board, id));
}

int board_safe_code(const struct board *board, int id) {
    switch (board->owners[id]) {
    case OWNER_MUTE:
        return board->muted_code;
    case OWNER_POWER:
        return board->power.off;
    case OWNER_DEGAUSS:
        return board->degauss.off;
    case OWNER_BAND:
        return board->band_defaults.code[id];
    default:
        return board_default_code(board, id);
    }
}

const char *board_missing_hint(const char *name) {
    return usual_control(name) ? "; it exists only where the board file describes it, in chips or "
                                 "outputs: see rasterd.conf(5)"
                               : NULL;
}

int board_default_code(const struct board *board, int id) {
    int code = id == board->b_plus ? board->b_plus_safe : board_control(board, id)->initial;

    return CLAMP(code, board->limits.min.code[id], board->limits.max.code[id]);
}

int board_control_id(const struct board *board, const char *name) {
    FOREACH_CONTROL(id, board)
        if (strcasecmp(board->controls[id].control->name, name) == 0)
            return id;
    return -ENOENT;
}

static int refuse_control(const struct board *board, int id, struct error *error) {
    const char *name = board_control(board, id)->name;

    if (id == board->mute_control)
        return error_set(error, ERROR_UNKNOWN_CONTROL,
                         "%s is this board's video mute, which only the daemon sets", name);
    if (board->owners[id])
        return error_set(error, ERROR_UNKNOWN_CONTROL,
                         "%s is %s on this board, so only the daemon sets it", name,
                         owner_name(board->owners[id]));
    return error_set(error, ERROR_UNKNOWN_CONTROL,
                     "%s is a control of the %s, which this board does not have", name,
                     board_control_chip(board, id)->name);
}

int board_find_control(const struct board *board, const char *name, struct error *error) {
    struct suggestion suggestion = {.word = name};
    int found = board_control_id(board, name);

    if (found >= 0)
        return board_has_control(board, found) ? found : refuse_control(board, found, error);
    if (board_missing_hint(name))
        return error_set(error, ERROR_UNKNOWN_CONTROL, "unknown control \"%s\"%s", name,
                         board_missing_hint(name));
    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id))
            suggestion_offer(&suggestion, board_control(board, id)->name);
    return error_set(error, ERROR_UNKNOWN_CONTROL, "unknown control \"%s\"%s", TEXT_ESCAPED(name),
                     suggestion.best ? suggestion_hint(&suggestion)
                                     : "; `rasterctl controls` lists them");
}

static bool allows(const struct limits *limits, int id, int code) {
    return code >= limits->min.code[id] && code <= limits->max.code[id];
}

int board_check_value(const struct board *board, const struct limits *limits, int id, int code,
                      struct error *error) {
    const struct control *control = board_control(board, id);
    const char *cause = "out of range";

    if (!board_has_control(board, id))
        return refuse_control(board, id, error);
    if (allows(limits, id, code))
        return 0;
    if (allows(&board->limits, id, code))
        cause = "beyond the limits of this line rate's band";
    else if (code >= control->least && code <= control_max(control))
        cause = "beyond this board's limits";
    return error_set(error, ERROR_OUT_OF_RANGE, "%s = %d is %s; use %d to %d", control->name, code,
                     cause, limits->min.code[id], limits->max.code[id]);
}
