/* The board's ambiguous points: which it has, their order, and what checking one would write. */
#pragma once

#include "board/board.h"

#define ALL_POINTS UINT64_MAX

/* Lists those of the chips and the wiring, once these are known. */
void board_list_points(struct board *board);

int board_find_point(const struct board *board, const char *key); /* -ENOENT */

/* Puts a set of points, one bit for each, in the order of their checks, with those that they need
 * or may disturb. Returns how many there are. */
size_t board_order_points(const struct board *board, uint64_t points, uint8_t ret[POINTS_MAX]);

/* False, with the reason, if a step would go beyond the limits. */
bool point_may_be_tried(const struct board *board, const struct limits *limits,
                        const struct board_point *point, char *why, size_t size);

/* The codes that a step writes if `variants` hold. Other controls are unset. */
void point_step_values(const struct board *board, const struct board_point *point,
                       const struct test_step *step, const uint8_t *variants, struct values *ret);

/* These take a variant for each point: the board's own, or others that are on trial. */
unsigned board_quirks(const struct board *board, const uint8_t *variants);
struct correction board_correction(const struct board *board, const uint8_t *variants,
                                   enum chip_role role);
bool board_lock_line_inverted(const struct board *board, const uint8_t *variants);
struct board_switch board_mute_if(const struct board *board, const uint8_t *variants);
/* What to write to a described control so that it has the effect of `code`. */
int board_output_code(const struct board *board, const uint8_t *variants, int id, int code);

struct wire *board_wire(const struct board *board, int id); /* of an output */
