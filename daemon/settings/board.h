/* The board file: what is soldered in, and what it can bear. */
#pragma once

#include "chips/chip.h"
#include "chips/signal.h"
#include "formats/format.h"
#include "util/error.h"

struct board_chip {
    const struct chip_type *type; /* NULL: not fitted */
    uint8_t address;
};

/* Plain data: it may be copied, and needs no freeing. */
struct board {
    char bus[256], adapter[64]; /* one of them is set; the other is empty */
    struct board_chip chips[ROLES];

    enum input inputs[INPUTS]; /* wired; the first is selected at start */
    size_t n_inputs;
    enum input idle_input; /* where the PLL parks */
    bool auto_input;

    double h_min_hz, h_max_hz, v_min_hz, v_max_hz;
    double f0_hz; /* 0: not stated, so no burn-in */
    int b_plus_safe;

    int mute_control; /* a control id, or -1 */
    int muted_code, unmuted_code;

    uint64_t standby_after_usec; /* USEC_NEVER: stay in no-signal */

    /* The limits of each control. Both are unset for one that nobody may set on this board: its
     * chip is absent, or it is the mute. */
    struct values min, max;
};

/* Every fault in the file is a line of the error's text: `file:line: cause`. */
int board_load(const char *path, struct board *ret, struct error *error);

/* The same from memory; `name` stands for the file in messages. */
int board_parse(const char *name, const char *text, size_t size, struct board *ret,
                struct error *error);

/* The board that --simulate uses when it is given no board file. */
int board_load_simulated(struct board *ret, struct error *error);

static inline bool board_has(const struct board *board, enum chip_role role) {
    return board->chips[role].type != NULL;
}

static inline bool board_has_control(const struct board *board, int id) {
    return board->max.code[id] != VALUE_UNSET;
}

/* Whether the deflection, if there is one, bears this format's rates. */
bool board_bears(const struct board *board, const struct format *format);

/* The id of a control that can be set on this board. The error says why another cannot be, or
 * suggests the name that was meant. */
int board_find_control(const struct board *board, const char *name, struct error *error);

/* Fails unless `code` is within the control's range and the board's limits. */
int board_check_value(const struct board *board, int id, int code, struct error *error);

/* Every chip with its own ranges and no mute, for checking files without a board file. */
void board_unlimited(struct board *ret);
