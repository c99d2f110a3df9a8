/* The lexer's reading of single values. */
#pragma once

#include <stdio.h>

#include "config/diagnostics.h"

#define STRING_LENGTH_MAX 1023

/* A place in text that ends with its only NUL. */
struct cursor {
    const char *name, *at;
    unsigned line;
    FILE *out;
    struct diagnostics *diagnostics;
};

#define cursor_fault(cursor, ...) \
    diagnostics_add((cursor)->diagnostics, (cursor)->name, (cursor)->line, __VA_ARGS__)

/* The length of the blank at `text`, or 0. A newline is not one. */
size_t literal_blank_length(const char *text);
size_t literal_word_length(const char *text);

/* Copies the value at the cursor. Fails only if its end cannot be found. */
int literal_copy(struct cursor *cursor, bool in_list);

/* Reports what is at the cursor, where `expected` should be. */
int literal_unexpected(struct cursor *cursor, const char *expected);

/* Writes clean text as a quoted string that reads back the same. */
void literal_write_string(FILE *out, const char *text);
