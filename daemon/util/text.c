#include "util/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdio_ext.h>
#include <string.h>

#include "util/macro.h"

#define ESCAPE_LENGTH 4 /* \xNN */
#define WORD_MAX 64

size_t utf8_decode(const char *text, size_t size, uint32_t *ret) {
    static const uint32_t lowest[] = {0, 0, 0x80, 0x800, 0x10000};

    if (size == 0)
        return 0;

    uint32_t code = (uint8_t)text[0];
    size_t length = code < 0x80 ? 1 : code < 0xe0 ? 2 : code < 0xf0 ? 3 : 4;

    if (length > size || (code >= 0x80 && code < 0xc0) || code >= 0xf8)
        return 0;
    if (length > 1)
        code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if (((uint8_t)text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | ((uint8_t)text[i] & 0x3f);
    }
    if (code < lowest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        return 0;
    *ret = code;
    return length;
}

size_t utf8_encode(uint32_t code, char ret[4]) {
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;

    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        ret[i] = (char)(0x80 | (code & 0x3f));
    ret[0] = (char)(lead[length] | code);
    return length;
}

/* The length of the character at `text` if it is clean, or 0. */
static size_t clean_length(const char *text, size_t size) {
    uint32_t code = 0;
    size_t length = utf8_decode(text, size, &code);
    bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
    bool layout = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    /* sd-bus refuses Unicode's non-characters. */
    bool reserved = (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;

    return control || layout || reserved ? 0 : length;
}

bool text_is_clean(const char *text, size_t size) {
    for (size_t length; size > 0; text += length, size -= length)
        if (!(length = clean_length(text, size)))
            return false;
    return true;
}

static char *escape(char *buffer, size_t size, const char *text, bool keep_newlines) {
    size_t used = 0;

    for (size_t left = strlen(text); left > 0;) {
        size_t length = keep_newlines && *text == '\n' ? 1 : clean_length(text, left);

        if (used + (length ? length : ESCAPE_LENGTH) >= size)
            break;
        if (length) {
            memcpy(buffer + used, text, length);
            used += length;
        } else {
            used += snprintf(buffer + used, size - used, "\\x%02x", (uint8_t)*text);
            length = 1;
        }
        text += length;
        left -= length;
    }
    buffer[used] = '\0';
    return buffer;
}

static char *escape_whole(const char *text, bool keep_newlines) {
    size_t size = strlen(text) * ESCAPE_LENGTH + 1;
    AUTO_FREE char *buffer = malloc(size);

    return buffer ? strdup(escape(buffer, size, text, keep_newlines)) : NULL;
}

void text_copy(char *buffer, size_t size, const char *text) {
    size_t length = strnlen(text, size - 1);

    memcpy(buffer, text, length);
    buffer[length] = '\0';
}

char *text_escape_into(char *buffer, size_t size, const char *text) {
    return escape(buffer, size, text, false);
}

char *text_escape(const char *text) {
    return escape_whole(text, false);
}

char *text_escape_lines(const char *text) {
    return escape_whole(text, true);
}

int text_stream_open(struct text_stream *stream) {
    stream->file = open_memstream(&stream->text, &stream->size);
    if (!stream->file)
        return -ENOMEM;
    /* It has one writer, and much of its text comes a byte at a time. */
    __fsetlocking(stream->file, FSETLOCKING_BYCALLER);
    return 0;
}

char *text_stream_take(struct text_stream *stream) {
    bool failed = ferror(stream->file);

    if (fclose(TAKE(stream->file)) != 0 || failed)
        return NULL;
    return TAKE(stream->text);
}

void text_stream_clear(struct text_stream *stream) {
    if (stream->file)
        fclose(stream->file);
    free(stream->text);
    *stream = (struct text_stream){0};
}

static bool same_letter(char a, char b) {
    return tolower((uint8_t)a) == tolower((uint8_t)b);
}

/* Insertions, deletions, changes and swaps of neighbours, over three rolling rows. */
static size_t edit_distance(const char *a, size_t n_a, const char *b, size_t n_b) {
    size_t rows[3][WORD_MAX + 1] = {0};

    for (size_t j = 0; j <= n_b; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= n_a; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];

        row[0] = i;
        for (size_t j = 1; j <= n_b; j++) {
            row[j] = MIN(above[j], row[j - 1]) + 1;
            row[j] = MIN(row[j], above[j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                row[j] = MIN(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[n_a % 3][n_b];
}

void suggestion_offer(struct suggestion *suggestion, const char *name) {
    size_t n_word = strnlen(suggestion->word, WORD_MAX + 1), n_name = strlen(name);
    size_t longer = MAX(n_word, n_name);

    if (longer > WORD_MAX || n_word == 0 || n_name == 0)
        return;

    /* In half edits: a word that was cut short, such as 720p, lies between one slip and two. */
    size_t reach = 2 * MIN(1 + longer / 4, 4);
    size_t distance = 2 * edit_distance(suggestion->word, n_word, name, n_name);

    if (n_word >= 4 && strncasecmp(suggestion->word, name, n_word) == 0)
        distance = MIN(distance, 3);
    if (distance > reach)
        return;
    if (!suggestion->best || distance < suggestion->distance) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

const char *suggestion_hint(struct suggestion *suggestion) {
    if (!suggestion->best)
        return "";
    snprintf(suggestion->hint, sizeof(suggestion->hint), "; did you mean \"%s\"?",
             suggestion->best);
    return suggestion->hint;
}
