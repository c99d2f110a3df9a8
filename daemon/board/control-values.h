/* Controls and their values, as every kind of file names them. */
#pragma once

#include <stdio.h>

#include "board/board.h"
#include "config/document.h"

/* The id of the control that `name` names; an unknown one is reported at `node`. */
int control_read_name(struct document *document, const struct board *board,
                      const config_setting_t *node, const char *name);

/* A code within the chip's range, given as a number, a choice's name, or true or false. */
bool control_read_code(struct document *document, const struct board *board,
                       const config_setting_t *node, int id, int *ret);

/* Writes `name = code;` for each value, with `before` ahead of each. */
void values_write(FILE *out, const struct board *board, const struct values *values,
                  const char *before, bool choice_names);

static inline struct values values_none(void) {
    struct values values;

    values_clear(&values);
    return values;
}
