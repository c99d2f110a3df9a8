/* What concerns the process as a whole: its signals, its memory and its lock. */
#pragma once

#include <stdbool.h>

#include "util/error.h"

/* The signals that end the daemon in good order, ending with 0. */
extern const int process_stop_signals[];

/* Holds back those and SIGHUP for the event loop, and ignores others that would end the process
 * with the deflection running. */
void process_prepare(void);

/* Keeps the program in memory. Code that has not run for a year, such as that for an X-ray trip,
 * might otherwise have to be read from a slow disk first. */
int process_lock_code(void);

/* Becomes the program of this name in our own program's folder. Returns only if it fails. */
int process_run_beside(const char *name, char **argv, struct error *error);

/* Sleeps. Returns false, and at once, if a stop signal comes. */
bool process_pause(uint64_t usec);

/* 0 if files could be made in the folder, or the folder itself if it is missing. Makes nothing. */
int process_may_write(const char *folder);

/* Keeps a second daemon out of the folder for as long as `*ret_fd` is open. A folder that is NULL
 * or cannot be opened is not locked, and is no reason to leave a display dark. */
int process_lock_folder(const char *path, int *ret_fd, struct error *error);
