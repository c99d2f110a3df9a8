/* The arithmetic of fit: the codes that put one mode's picture where another's was. */
#pragma once

#include "profiles/catalog.h"

/* Whether it is a size or a position whose span is known. */
bool control_is_fitted(const struct board *board, int id);

/* Turns the codes that suit `from` into those for `to`. Both need a timing, and `stated` a code for
 * each fitted control. Those get ORIGIN_FIT, or ORIGIN_FIT_LIMIT at a limit. */
void fit_apply(const struct board *board, const struct limits *limits, const struct mode *from,
               const struct mode *to, struct stated *stated);
