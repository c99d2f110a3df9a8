/* Reading the board file's `chips` and `outputs`, and the H lock line. */
#pragma once

#include "board/board.h"
#include "config/document.h"

/* Adds their controls to the board's, which must have been listed. */
void parts_read(struct document *document, struct board *board);

/* The group `span_percent`, which gives any control its span. It comes after parts_read(). */
void parts_read_spans(struct document *document, struct board *board);
