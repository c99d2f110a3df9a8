/* Reading the controls that are the board's own: no profile or call may set them. */
#pragma once

#include "board/board.h"
#include "config/document.h"

/* These come after the board's limits, which bind them too, and before the bands'. */
void owned_read_mute(struct document *document, struct board *board);
void owned_read_power(struct document *document, struct board *board);
void owned_read_degauss(struct document *document, struct board *board);
void owned_read_bands(struct document *document, struct board *board);
