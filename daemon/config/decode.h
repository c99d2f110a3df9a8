/* From a file as an editor saved it to one form of text. */
#pragma once

#include "util/file.h"

/* Turns UTF-16 and UTF-32 into UTF-8, and every kind of line end into LF. The bytes of a legacy
 * code page stay as they are: they do no harm in a comment, and the lexer refuses them elsewhere.
 */
int decode_text(const char *data, size_t size, struct bytes *ret);
