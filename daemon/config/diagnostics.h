/* A list of faults or warnings, each a line of clean text: `file:line: cause`. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>

#include "util/array.h"
#include "util/error.h"

/* Later ones are only counted. */
#define DIAGNOSTICS_MAX 500

/* Start from {0}. */
struct diagnostics {
    ARRAY(char *) lines;
    size_t count; /* of all that were added */
    bool too_large, out_of_memory;
};

#define AUTO_DIAGNOSTICS CLEANUP(diagnostics_clear)

/* `file` may be NULL and `line` 0. Returns -EBADMSG. */
int diagnostics_add(struct diagnostics *diagnostics, const char *file, unsigned line,
                    const char *format, ...) PRINTF(4, 5);
int diagnostics_addv(struct diagnostics *diagnostics, const char *file, unsigned line,
                     const char *format, va_list args) PRINTF(4, 0);

/* For a file that could not be read, or for want of memory. Returns `negative_errno`. */
int diagnostics_add_errno(struct diagnostics *diagnostics, const char *file, int negative_errno);

/* Once it is, looking for suggestions is wasted time. */
static inline bool diagnostics_full(const struct diagnostics *diagnostics) {
    return diagnostics->count >= DIAGNOSTICS_MAX;
}

/* The lines, with newlines between them; NULL if there are none. The caller frees it. */
char *diagnostics_join(const struct diagnostics *diagnostics);

/* 0 if there are none. */
int diagnostics_to_error(const struct diagnostics *diagnostics, struct error *error);

void diagnostics_clear(struct diagnostics *diagnostics);
