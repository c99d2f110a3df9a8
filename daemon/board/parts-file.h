/* Reading the board file's `chips` and `outputs`, and the H lock line. */
#pragma once

#include "board/board.h"
#include "config/document.h"

/* Adds their controls to the board's, which must have been listed. */
void parts_read(struct document *document, struct board *board);
