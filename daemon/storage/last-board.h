/*
 * The board file that the daemon last started with, kept in the state folder. The chips run without
 * a daemon, so they must be within reach even when an edit has broken the board file.
 */
#pragma once

#include "board/board.h"

/* Copies the file at `path`, unless it is a pipe or has been broken since it was loaded. */
int last_board_keep(const char *state_dir, const char *path);

/* False if there is no usable copy. */
bool last_board_load(const char *state_dir, struct board *ret);
