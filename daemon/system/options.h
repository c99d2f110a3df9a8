/* The command line. */
#pragma once

#include "settings/settings.h"
#include "system/hardware.h"

struct options {
    const struct backend *backend;
    const char *board_file; /* NULL: the simulator's own board */
    struct settings_paths paths;
    const char *runtime_dir; /* may be NULL */
    const char **given_dirs; /* owned: from --profiles */
    bool simulate, session, wait_for_bus, safe_state, help, version;
};

extern const char options_help[];

/* Borrows `argv`. Clear `ret` after a failure too. */
int options_parse(int argc, char **argv, const struct backend *backend, struct options *ret,
                  struct error *error);
void options_clear(struct options *options);
