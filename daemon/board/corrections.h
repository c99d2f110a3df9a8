/* The board file's `corrections`: which variant of each ambiguous point holds on this board. */
#pragma once

#include <stdio.h>

#include "board/board.h"
#include "config/document.h"

/* Call it once all of the chips and controls are known. */
void corrections_read(struct document *document, struct board *board);

/* The setting that chooses these variants. */
void corrections_write(FILE *out, const struct board *board, const uint8_t *variants);
