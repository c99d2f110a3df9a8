/* Reading the command line. */
#pragma once

#include "ctl.h"

/* Fills ctl's command, options and arguments, and reorders `argv`. Returns the exit status. With
 * --help or --version, there may be no command. */
int arguments_parse(struct ctl *ctl, int argc, char **argv);

/* The option that "--name" or "--name=value" stands for, or -1. */
int option_find(const char *word);

/* The command that the first words name, or NULL. `used` gets their number. */
const struct command *command_find(char **words, int count, int *used);
