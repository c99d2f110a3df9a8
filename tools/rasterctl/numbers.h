/* Numbers on the command line. */
#pragma once

#include "ctl.h"

/* Decimal, or hexadecimal after 0x. Fails with -EINVAL, or -ERANGE outside `min` to `max`. */
int parse_integer(const char *text, int64_t min, int64_t max, int64_t *ret);
int parse_double(const char *text, double *ret);

/* A whole number from `min` up; `what` names it in the message. Returns the exit status. */
int argument_uint(struct ctl *ctl, const char *what, const char *text, uint32_t min, uint32_t *ret);
