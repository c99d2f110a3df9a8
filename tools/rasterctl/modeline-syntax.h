/* The ways to write a mode. */
#pragma once

#include "modeline.h"

/* False if the text is not written this way. Otherwise it fills `ret`, which starts as zeros, or
 * sets `ret_fault` to a text that the caller frees. The caller checks the numbers. */
typedef bool (*syntax_fn)(const char *text, struct modeline *ret, char **ret_fault);

/* Those that take several lines, and those that take one. Each list ends with NULL. */
extern const syntax_fn page_syntaxes[], line_syntaxes[];

/* Whether its first word is a flag of an X11 modeline. */
bool begins_with_flag(const char *line);
