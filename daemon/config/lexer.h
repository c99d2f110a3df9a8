/*
 * The pass before libconfig, which wraps numbers, drops the rest of a file after a stray quote,
 * exits on a bad @include, leaks on a syntax error and takes quadratic time over a large group.
 * It is given only text on which none of that can happen, and on which all its versions agree.
 */
#pragma once

#include "config/diagnostics.h"

#define NESTING_MAX 8
#define GROUP_KEYS_MAX 128
#define KEY_LENGTH_MAX 63

struct rewritten {
    char *text;    /* the caller frees it */
    size_t values; /* with the groups and lists */
    size_t groups_and_lists;
};

/*
 * Rewrites decoded text, line for line: no comments, keys in lower case, numbers in decimal, and
 * lists in place of arrays. A value that is refused becomes an empty array, so that the rest of
 * the file can still be checked. Fails if the file's structure is broken.
 */
int lexer_rewrite(const char *name, const char *text, size_t size, size_t values_max,
                  struct diagnostics *diagnostics, struct rewritten *ret);
