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

/* Decimal, or hexadecimal after 0x. Fails with -EINVAL, or -ERANGE outside `min` to `max`. */
int parse_integer(const char *text, int64_t min, int64_t max, int64_t *ret);
int parse_double(const char *text, double *ret);

/* A whole number from `min` up; `what` names it in the message. Returns the exit status. */
int argument_uint(struct ctl *ctl, const char *what, const char *text, uint32_t min, uint32_t *ret);
