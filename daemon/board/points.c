#include "board/points.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "board/wiring-ambiguities.h"

static void add_point(struct board *board, const struct ambiguity *ambiguity, enum chip_role role,
                      int control) {
    struct board_point *point = &board->points[board->n_points++];
    bool named = control >= 0 && (ambiguity == &output_ambiguity || ambiguity == &lines_ambiguity);

    assert(board->n_points <= POINTS_MAX);
    *point = (struct board_point){ambiguity, .role = role, .control = control};
    snprintf(point->key, sizeof(point->key), "%s%s", ambiguity->key,
             named ? board_control(board, control)->name : "");
}

struct wire *board_wire(const struct board *board, int id) {
    struct description *description = board->description;

    return &description->wiring
                .outputs[description->parts[board_described(board, id)->part].output];
}

static bool concerns(const struct board *board, const struct ambiguity *ambiguity) {
    return ambiguity->input == INPUT_NONE || board_wires(board, ambiguity->input);
}

void board_list_points(struct board *board) {
    for (enum chip_role role = 0; role < ROLES; role++) {
        const struct chip_type *type = board->chips[role].type;

        for (const struct ambiguity *ambiguity = type ? type->ambiguities : NULL;
             ambiguity && ambiguity->key; ambiguity++)
            if (concerns(board, ambiguity))
                add_point(board, ambiguity, role, -1);
    }
    if (board->degauss.fitted)
        add_point(board, &degauss_ambiguity, ROLES, board->degauss.control);
    if (board->power.fitted)
        add_point(board, &power_ambiguity, ROLES, board->power.control);
    if (board->mute_control >= 0)
        add_point(board, &mute_ambiguity, ROLES, board->mute_control);
    FOREACH_CONTROL(id, board)
        if (board_control_is_output(board, id) &&
            (board->owners[id] == OWNER_NONE || board->owners[id] == OWNER_BAND))
            add_point(board,
                      board_wire(board, id)->n_lines > 1 ? &lines_ambiguity : &output_ambiguity,
                      ROLES, id);
    if (board_has_lock_line(board))
        add_point(board, &lock_line_ambiguity, ROLES, -1);
}

int board_find_point(const struct board *board, const char *key) {
    for (size_t i = 0; i < board->n_points; i++)
        if (strcasecmp(board->points[i].key, key) == 0)
            return (int)i;
    return -ENOENT;
}

unsigned board_quirks(const struct board *board, const uint8_t *variants) {
    unsigned quirks = 0;

    for (size_t i = 0; i < board->n_points; i++)
        quirks |= board->points[i].ambiguity->variants[variants[i]].quirks;
    return quirks;
}

struct correction board_correction(const struct board *board, const uint8_t *variants,
                                   enum chip_role role) {
    struct correction correction = {0};

    if (role == ROLE_DECODER)
        correction = board->decoder_swaps;
    for (size_t i = 0; i < board->n_points; i++)
        if (board->points[i].role == role)
            correction_add(&correction, &board->points[i].ambiguity->variants[variants[i]]);
    return correction;
}

static bool inverts(const struct board *board, const uint8_t *variants, int control) {
    for (size_t i = 0; i < board->n_points; i++)
        if (board->points[i].control == control &&
            board->points[i].ambiguity->variants[variants[i]].inverts)
            return true;
    return false;
}

bool board_lock_line_inverted(const struct board *board, const uint8_t *variants) {
    return inverts(board, variants, -1) !=
           (bool)(board_quirks(board, variants) & QUIRK_LOCK_PIN_INVERTED);
}

/* The board already allows for its file's variants. */
static bool turned_round(const struct board *board, const uint8_t *variants, int id) {
    return inverts(board, variants, id) != inverts(board, board->variants, id);
}

struct board_switch board_mute_if(const struct board *board, const uint8_t *variants) {
    struct board_switch mute = board_mute(board);

    if (mute.fitted && turned_round(board, variants, mute.control))
        return (struct board_switch){true, mute.control, mute.off, mute.on};
    return mute;
}

int board_output_code(const struct board *board, const uint8_t *variants, int id, int code) {
    if ((board->owners[id] && board->owners[id] != OWNER_BAND) ||
        !turned_round(board, variants, id))
        return code;

    const struct wire *wire = board_wire(board, id);

    return (wire->n_lines ? (1 << wire->n_lines) - 1 : (int)wire->max) - code;
}

static int own_code(const struct board *board, const uint8_t *variants, int id, int which) {
    struct board_switch mute = board_mute_if(board, variants);

    if (which == CODE_ONE)
        return 1;
    if (board->owners[id] == OWNER_MUTE)
        return which == CODE_HIGH ? mute.on : mute.off;
    if (board->owners[id] == OWNER_BAND)
        return which == CODE_HIGH ? control_max(board_control(board, id)) : 0;

    struct limits limits = board_limits_for(board, &(struct format){0});

    return which == CODE_HIGH ? limits.max.code[id] : limits.min.code[id];
}

static void set_values(const struct board *board, int id, const struct test_setting *settings,
                       size_t count, const uint8_t *variants, struct values *values) {
    for (const struct test_setting *at = settings; at < settings + count && at->control; at++)
        if (strcmp(at->control, THIS_CONTROL) == 0)
            values->code[id] = (int16_t)own_code(board, variants, id, at->code);
        else
            values->code[board_control_id(board, at->control)] = at->code;
}

void point_step_values(const struct board *board, const struct board_point *point,
                       const struct test_step *step, const uint8_t *variants, struct values *ret) {
    values_clear(ret);
    set_values(board, point->control, point->ambiguity->settings,
               COUNT_OF(point->ambiguity->settings), variants, ret);
    set_values(board, point->control, step->settings, COUNT_OF(step->settings), variants, ret);
}

bool point_may_be_tried(const struct board *board, const struct limits *limits,
                        const struct board_point *point, char *why, size_t size) {
    struct values values;

    for (const struct test_step *step = point->ambiguity->steps; step->question; step++) {
        point_step_values(board, point, step, board->variants, &values);
        FOREACH_CONTROL(id, board) {
            int code = values.code[id];

            if (code != VALUE_UNSET &&
                (board->owners[id] == OWNER_POWER || board->owners[id] == OWNER_DEGAUSS)) {
                snprintf(why, size, "It would switch %s, which is %s.",
                         board_control(board, id)->name, owner_name(board->owners[id]));
                return false;
            }
            if (code == VALUE_UNSET || !board_has_control(board, id) ||
                (code >= limits->min.code[id] && code <= limits->max.code[id]))
                continue;
            snprintf(why, size, "It needs %s = %d, which the board file's limits forbid.",
                     board_control(board, id)->name, code);
            return false;
        }
    }
    return true;
}

static bool moves_mute(const struct board *board, const struct board_point *point) {
    struct values values;

    for (const struct test_step *step = point->ambiguity->steps; step->question; step++) {
        point_step_values(board, point, step, board->variants, &values);
        if (board->mute_control >= 0 && values.code[board->mute_control] != VALUE_UNSET)
            return true;
    }
    return false;
}

/* A pin that carries the mute is checked just before it: found wrong later, it would turn a mute
 * that had been put right the wrong way round again. */
static enum danger danger_of(const struct board *board, const struct board_point *point) {
    return moves_mute(board, point) ? DANGER_MUTE : point->ambiguity->danger;
}

/* Whether what is found of one point may turn a later one round. */
static bool upsets(const struct board *board, const struct board_point *point,
                   const struct board_point *later) {
    if (later->ambiguity == &lock_line_ambiguity)
        return point->ambiguity->variants[1].quirks & QUIRK_LOCK_PIN_INVERTED;
    return later->ambiguity == &mute_ambiguity && moves_mute(board, point);
}

size_t board_order_points(const struct board *board, uint64_t points, uint8_t ret[POINTS_MAX]) {
    size_t count = 0;

    /* What a point needs is listed before it. */
    for (size_t i = board->n_points; i-- > 0;) {
        const struct board_point *point = &board->points[i];
        int needed =
            point->ambiguity->needs ? board_find_point(board, point->ambiguity->needs) : -1;

        if (points >> i & 1 && needed >= 0)
            points |= UINT64_C(1) << needed;
        for (size_t later = i + 1; points >> i & 1 && later < board->n_points; later++)
            points |= (uint64_t)upsets(board, point, &board->points[later]) << later;
    }
    for (enum danger danger = 0; danger < DANGERS; danger++)
        for (size_t i = 0; i < board->n_points; i++)
            if (points >> i & 1 && danger_of(board, &board->points[i]) == danger)
                ret[count++] = (uint8_t)i;
    return count;
}
