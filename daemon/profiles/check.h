/* Checking profile files with no daemon and no hardware, by the code that the daemon uses. */
#pragma once

#include "board/board.h"
#include "profiles/info.h"

struct check_options {
    const struct board *board; /* NULL: every chip, with its own ranges */
    const char *stock_dir;     /* NULL: the installed stock profiles */
    /* The files form one layer, as in a profile folder; "-" is standard input. A folder is a layer
     * of its own, above what comes before it. */
    const char *const *paths;
    size_t n_paths;
};

struct check_profile {
    struct profile_info info; /* its origin is ORIGIN_STOCK unless one of the files names it */
    struct values values;     /* what each control of the board would be set to */
    uint8_t origin[CONTROLS_MAX];
};

struct check;

/* Faults in the files are the result, not a failure: it fails only for want of memory. */
int check_run(const struct check_options *options, struct check **ret, struct error *error);
void check_free(struct check *check);
DEFINE_CLEANUP(struct check *, check_free)

/* Lines of `file:line: cause`; NULL past the last. The files pass if there is no error. */
const char *check_error(const struct check *check, size_t index);
const char *check_warning(const struct check *check, size_t index);

/* In name order; false past the last. There are none if there is an error. */
bool check_profile(const struct check *check, size_t index, struct check_profile *ret);

/* What the board file leaves unprotected; NULL past the last. A check that passes on a board has
 * these among its warnings. */
const char *check_board_warning(const struct board *board, size_t index);
