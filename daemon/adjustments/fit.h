/* The arithmetic of fit: the codes that put one mode's picture where another's was. */
#pragma once

#include "profiles/catalog.h"

/* Whether it is a size or a position whose span is known. */
bool control_is_fitted(const struct board *board, int id);

/* A mode, and the code of every control on it: S and C linearity move its edges too. */
struct fit_side {
    const struct mode *mode;
    const struct values *values;
};

/* Turns the codes that suit `from` into those for `to`. Both need a timing, and `stated` a code for
 * each fitted control. Those get ORIGIN_FIT, or ORIGIN_FIT_LIMIT at a limit. */
void fit_apply(const struct board *board, const struct limits *limits, struct fit_side from,
               struct fit_side to, struct stated *stated);
