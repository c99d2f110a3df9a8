/* The board: what is soldered in, which controls that gives it, and what it can bear. */
#pragma once

#include <assert.h>

#include "board/description.h"
#include "board/source.h"
#include "chips/deflection.h"
#include "util/error.h"

#define BANDS_MAX 8
#define POINTS_MAX (24 + OUTPUTS_MAX)

struct board_chip {
    const struct chip_type *type; /* NULL: not fitted */
    uint8_t address;
};

struct board_control {
    const struct control *control;
    const struct chip_type *chip;
    double span_percent; /* the board file's, in place of the control's; or 0 */
};

/* An ambiguity, as it bears on this board. */
struct board_point {
    const struct ambiguity *ambiguity;
    char key[WORD_SIZE + 8];
    enum chip_role role; /* ROLES: it is about the wiring, ... */
    int control;         /* ... of this control; or -1 */
};

/* Both are unset for a control that nobody may set: its chip is absent, or it has an owner. */
struct limits {
    struct values min, max;
};

/* What the chassis bears from the band before, up to a line rate. */
struct band {
    double below_hz;
    struct limits limits;   /* of every control, and within the board's */
    struct values controls; /* those that it states */
};

/* What sets a control that no profile or call may. */
enum owner {
    OWNER_NONE,
    OWNER_MUTE,
    OWNER_POWER,
    OWNER_DEGAUSS,
    OWNER_BAND,
};

/* A control that switches something. */
struct board_switch {
    bool fitted;
    int control, on, off;
};

/* Whether the chips lose their supply with the power. */
enum feed {
    FEED_NO,
    FEED_MAYBE, /* the board file does not say, so their silence will */
    FEED_YES,
};

/* A copy borrows the description from the one that was loaded, which board_clear() frees. */
struct board {
    char bus[256], adapter[64]; /* one of them is set; the other is empty */
    struct board_chip chips[ROLES];

    /* By id. Those of chips that are not fitted are here too, so that one file can serve several
     * boards, unless a fitted chip has the name. Ids differ between boards: store names. */
    struct board_control controls[CONTROLS_MAX];
    int n_controls;
    uint8_t owners[CONTROLS_MAX];    /* enum owner */
    struct description *description; /* NULL if it has only chips with drivers */
    int b_plus, h_duty, h_free_run;  /* their ids, also where the board does not have them */

    enum input inputs[INPUTS]; /* wired; the first is selected at start */
    size_t n_inputs;
    char input_labels[INPUTS][48]; /* by enum input, for viewers; empty if not stated */
    enum input idle_input;         /* where the PLL parks */
    bool auto_input;
    enum input host_input; /* the one that this machine feeds, or INPUT_NONE */
    bool fit;              /* a mode that it announces is a source of its own */

    double h_min_hz, h_max_hz, v_min_hz, v_max_hz;
    double f0_hz; /* 0: not stated, so no burn-in */
    int b_plus_safe;
    int b_plus_codes_per_sec;
    uint64_t b_plus_fall_usec; /* from the write of the safe B+ until the rail is there */

    struct sequencer_options sequencer;
    uint8_t mode_blocks[NAMED_MODES_MAX]; /* where the factory memory has each of board_modes() */
    struct mode fixed_mode;               /* of an outside source that nothing can measure */

    int mute_control; /* a control id, or -1 */
    int muted_code, unmuted_code;

    struct board_switch power, degauss;
    uint64_t settle_usec; /* from power on to drive on */
    enum feed feeds_chips;
    uint64_t pulse_usec, rest_usec;
    bool degauss_at_power_on;

    uint64_t standby_after_usec; /* USEC_NEVER: stay in no-signal */

    struct limits limits;
    struct band bands[BANDS_MAX]; /* lowest first */
    size_t n_bands;
    struct values band_defaults; /* of each control that any band states */

    struct board_point points[POINTS_MAX];
    size_t n_points;
    uint8_t variants[POINTS_MAX]; /* of each point, as `corrections` chooses them */
    struct correction decoder_swaps;
};

void board_clear(struct board *board);
#define AUTO_BOARD CLEANUP(board_clear)

/* board-file.c */

/* Every fault in the file is a line of the error's text: `file:line: cause`. */
int board_load(const char *path, struct board *ret, struct error *error);

/* The same from memory; `name` stands for the file in messages. */
int board_parse(const char *name, const char *text, size_t size, struct board *ret,
                struct error *error);

/* For turning a board off by a file that an earlier release accepted: leaves out a mute that is
 * refused today. False for any other fault. */
bool board_parse_for_safety(const char *text, size_t size, struct board *ret);

/* board.c: the chips and their controls */

static inline bool board_has(const struct board *board, enum chip_role role) {
    return board->chips[role].type != NULL;
}

/* Without a deflection, a driver that offers nothing. */
static inline const struct deflection_driver *board_deflection(const struct board *board) {
    static const struct deflection_driver none;

    return board_has(board, ROLE_DEFLECTION) ? board->chips[ROLE_DEFLECTION].type->deflection
                                             : &none;
}

/* The modes that the chassis was built for, the best first. A multisync has none. */
static inline const struct named_mode *board_modes(const struct board *board, size_t *ret_count) {
    *ret_count = board_deflection(board)->n_modes;
    return board_deflection(board)->modes;
}

/* By a coil that the board file describes, or as a part of the deflection's start. */
static inline bool board_degausses(const struct board *board) {
    const struct sequences *sequences = board_deflection(board)->sequences;

    return board->degauss.fitted || (sequences && sequences_degauss(sequences));
}

static inline bool board_wires(const struct board *board, enum input input) {
    for (size_t i = 0; i < board->n_inputs; i++)
        if (board->inputs[i] == input)
            return true;
    return false;
}

/* Lists the controls, once the chips are set, and gives them the chips' own ranges. */
void board_list_controls(struct board *board);

/* A chip in every role, with its own ranges and no mute, for checking files without a board. */
void board_unlimited(struct board *ret);

// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared cannot have them.
#define FOREACH_CONTROL(id, board) for (int id = 0; (id) < (board)->n_controls; (id)++)
// NOLINTEND(bugprone-macro-parentheses)

static inline const struct control *board_control(const struct board *board, int id) {
    assert(id >= 0 && id < board->n_controls);
    return board->controls[id].control;
}

static inline const struct chip_type *board_control_chip(const struct board *board, int id) {
    assert(id >= 0 && id < board->n_controls);
    return board->controls[id].chip;
}

static inline double board_span_percent(const struct board *board, int id) {
    double stated = board->controls[id].span_percent;

    return stated != 0 ? stated : board_control(board, id)->span_percent;
}

static inline enum channel board_control_channel(const struct board *board, int id) {
    return board_control_chip(board, id)->role == ROLE_DECODER ? CHANNEL_DECODER : CHANNEL_MAIN;
}

/* The channel whose profile is shown in the status, and is selected by hand. */
static inline enum channel board_lead_channel(const struct board *board) {
    return board_has(board, ROLE_SYNC) || board_has(board, ROLE_DEFLECTION) ? CHANNEL_MAIN
                                                                            : CHANNEL_DECODER;
}

static inline bool board_control_fitted(const struct board *board, int id) {
    const struct chip_type *chip = board_control_chip(board, id);

    return chip->role == ROLES || board->chips[chip->role].type == chip;
}

static inline size_t board_n_parts(const struct board *board) {
    return board->description ? board->description->n_parts : 0;
}

static inline bool board_has_lock_line(const struct board *board) {
    return board->description && board->description->wiring.h_lock.n_lines;
}

/* NULL for a driver's control. */
static inline const struct described *board_described(const struct board *board, int id) {
    return board_control_chip(board, id)->role == ROLES
               ? (const struct described *)board_control(board, id)
               : NULL;
}

static inline bool board_control_is_output(const struct board *board, int id) {
    const struct described *item = board_described(board, id);

    return item && !board->description->parts[item->part].address;
}

static inline struct board_switch board_mute(const struct board *board) {
    return (struct board_switch){board->mute_control >= 0, board->mute_control, board->muted_code,
                                 board->unmuted_code};
}

/* Whether it may change only while the video is muted and B+ is safe. */
bool board_control_guarded(const struct board *board, int id);

/* As in "it is the mute". */
const char *owner_name(enum owner owner);

/* Whether a profile or a call may set it. */
static inline bool board_has_control(const struct board *board, int id) {
    return board->limits.max.code[id] != VALUE_UNSET;
}

/* The code that a control has where nothing states one, within the board's limits. */
int board_default_code(const struct board *board, int id);

/* The same for any fitted control, with the mute on, and the power and the coil off. */
int board_safe_code(const struct board *board, int id);

/* For a message about a name that is no control: what to do if it is a usual one, or else NULL. */
const char *board_missing_hint(const char *name);

/* In any letter case; -ENOENT. */
int board_control_id(const struct board *board, const char *name);

/* The id of a control that can be set on this board. The error says why another cannot be, or
 * suggests the name that was meant. */
int board_find_control(const struct board *board, const char *name, struct error *error);

/* Fails unless `code` is within `limits`: the board's, or those for a line rate. */
int board_check_value(const struct board *board, const struct limits *limits, int id, int code,
                      struct error *error);

/* rates.c: what the board can measure and bear */

const struct sync_driver *board_sync_driver(const struct board *board); /* NULL if it has none */

/* The steps in which it tells formats apart, and those in which it names unlisted ones. */
const struct scale *board_scale(const struct board *board);
const struct scale *board_naming_scale(const struct board *board);

/* Whether the counter reaches these rates. */
bool board_measures(const struct board *board, const struct format *format);

/* Whether the two give the same counts, so that only one of them will ever be reported. */
bool board_formats_alike(const struct board *board, const struct format *a, const struct format *b);

/* Whether the sync processor's PLL serves it. Other formats pass through from HD3 only. */
struct pll_setting;
bool board_uses_pll(const struct board *board, const struct format *format);
bool board_pll_setting(const struct board *board, const struct format *format,
                       struct pll_setting *ret);

/* Whether the deflection, if there is one, bears this format's rates. */
bool board_bears(const struct board *board, const struct format *format);

/* The same for exact rates, which get no allowance for a counter or for rounding. */
bool board_bears_mode(const struct board *board, const struct mode *mode);

/* The limits for a source of this format: the strictest of the bands that it may lie in, which
 * for a format with no rates is all of them. */
struct limits board_limits_for(const struct board *board, const struct format *format);

/* Tightens `limits` by each band that has a rate from `low_hz` to `high_hz`. */
void board_tighten(const struct board *board, double low_hz, double high_hz, struct limits *limits);

/* The code of a control that the bands own, at this line rate; 0 is a rate that is not known. */
int board_band_code(const struct board *board, double h_hz, int id);

/* Holds the values to the limits, and marks those that this moved with ORIGIN_BAND. */
void resolution_hold(const struct board *board, const struct limits *limits,
                     struct resolution *resolution);
