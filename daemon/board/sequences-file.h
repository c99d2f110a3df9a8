/* The keys of the board file's `deflection` that a driver's sequences and modes bring with them. */
#pragma once

#include "board/board.h"
#include "config/document.h"

#define SEQUENCES_KEYS_MAX (WAITS_MAX + 5)

/* Those that this driver has. Returns how many. */
size_t sequences_list_keys(const struct deflection_driver *driver,
                           const char *ret[SEQUENCES_KEYS_MAX]);

/* After the ranges of rates. */
void sequences_read(struct document *document, const config_setting_t *group, struct board *board);
