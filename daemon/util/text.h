/* Text from people: making it safe to show, and guessing what a misspelt word meant. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* The length of the character at `text`; 0 if those bytes are not valid UTF-8. */
size_t utf8_decode(const char *text, size_t size, uint32_t *ret);
size_t utf8_encode(uint32_t code, char ret[4]);

/* Clean text is valid UTF-8 that D-Bus accepts, with nothing that a terminal would act on: no
 * control characters, line separators or overrides of the writing direction. */
bool text_is_clean(const char *text, size_t size);

/* Copies text that is already clean, and ends it within `size` bytes. */
void text_copy(char *buffer, size_t size, const char *text);
#define TEXT_COPY(array, text) text_copy(array, sizeof(array), text)

/* Copies `text` as clean text, with \xNN for each byte that is not. What does not fit is cut off
 * between characters. Returns `buffer`. */
char *text_escape_into(char *buffer, size_t size, const char *text);

/* The same for a word in a message. The result lasts to the end of the enclosing block. */
#define TEXT_ESCAPED(text) text_escape_into((char[256]){0}, 256, (text))

/* The same at any length; NULL without memory. The second keeps newlines. */
char *text_escape(const char *text);
char *text_escape_lines(const char *text);

/* Text that is built with stdio. Start from {0}. */
struct text_stream {
    FILE *file;
    char *text;
    size_t size;
};

int text_stream_open(struct text_stream *stream);
/* Closes the stream and hands over its text; NULL if memory ran out on the way. */
char *text_stream_take(struct text_stream *stream);
void text_stream_clear(struct text_stream *stream);

/* Start from {.word = ...}, offer each valid name, then take the hint. */
struct suggestion {
    const char *word, *best;
    size_t distance;
    char hint[96];
};

void suggestion_offer(struct suggestion *suggestion, const char *name);
/* `; did you mean "name"?`, or "" if no name came close. */
const char *suggestion_hint(struct suggestion *suggestion);
