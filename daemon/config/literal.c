#include "config/literal.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <math.h>

#include "util/text.h"

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"
#define NUMBER_LENGTH_MAX 63
#define SHOWN(length) ((int)MIN(length, 40))

/* Says the fault, and leaves the mark of a refused value. */
#define refuse(cursor, ...) (cursor_fault(cursor, __VA_ARGS__), fputs("[]", (cursor)->out))

/* Bytes that are not UTF-8 are taken as Windows-1252, as far as its quotes and its blank go. */
static size_t character_at(const char *text, uint32_t *ret) {
    static const uint32_t quotes[] = {0x2018, 0x2019, 0x201c, 0x201d};
    size_t length = utf8_decode(text, strnlen(text, 4), ret);
    uint8_t byte = *text;

    if (length == 0)
        *ret = byte >= 0x91 && byte <= 0x94 ? quotes[byte - 0x91] : byte;
    return MAX(length, 1);
}

static bool is_curly_quote(uint32_t code) {
    return (code >= 0x2018 && code <= 0x201f) || code == 0xab || code == 0xbb;
}

static bool is_no_break_space(uint32_t code) {
    return code == 0xa0 || code == 0x2007 || code == 0x202f;
}

size_t literal_blank_length(const char *text) {
    uint32_t code;

    if ((uint8_t)*text < 0x80)
        return *text == ' ' || *text == '\t' || *text == '\f' || *text == '\v';

    size_t length = character_at(text, &code);

    return is_no_break_space(code) || (code >= 0x2000 && code <= 0x200b) || code == 0x2060 ||
                   code == 0x3000 || code == 0xfeff
               ? length
               : 0;
}

size_t literal_word_length(const char *text) {
    size_t length = 0;

    while (((uint8_t)text[length] < 0x80 && isalnum((uint8_t)text[length])) ||
           (text[length] && strchr("_-+.", text[length])))
        length++;
    return length;
}

int literal_unexpected(struct cursor *cursor, const char *expected) {
    uint32_t code;
    size_t length = MAX(character_at(cursor->at, &code), literal_word_length(cursor->at));

    if (code == 0)
        return cursor_fault(cursor, "the file ends where %s should be", expected);
    if (is_curly_quote(code))
        return cursor_fault(cursor, "curly quotes; use straight ones (\")");
    if (code == '\'')
        return cursor_fault(cursor, "single quotes; use double ones (\")");
    if (strncasecmp(cursor->at, "@include", strlen("@include")) == 0)
        return cursor_fault(cursor, "@include is not supported; put each file in the profile "
                                    "folder, and share values with \"inherits\"");
    if (code == '"')
        return cursor_fault(cursor, "expected %s, but found a quote (\")", expected);
    if (code >= 0x80)
        return cursor_fault(cursor, "expected %s, but found \"%.*s\" (U+%04X)", expected,
                            SHOWN(length), cursor->at, (unsigned)code);
    return cursor_fault(cursor, "expected %s, but found \"%.*s\"", expected, SHOWN(length),
                        cursor->at);
}

void literal_write_string(FILE *out, const char *text) {
    fputc('"', out);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fputc('\\', out);
        fputc(*text, out);
    }
    fputc('"', out);
}

/* Reads one character of a string, or one escape, and returns the bytes that it stands for. */
static size_t read_character(const char **at, char *ret) {
    static const char letters[] = "\"\\nrtf", meanings[] = "\"\\\n\r\t\f";
    const char *text = *at, *letter = text[0] == '\\' && text[1] ? strchr(letters, text[1]) : NULL;
    uint32_t code;

    if (letter) {
        *at += 2;
        ret[0] = meanings[letter - letters];
        return 1;
    }
    if (strncasecmp(text, "\\x", 2) == 0 && isxdigit((uint8_t)text[2]) &&
        isxdigit((uint8_t)text[3])) {
        *at += 4;
        ret[0] = (char)strtol((char[]){text[2], text[3], '\0'}, NULL, 16);
        return 1;
    }

    size_t length = character_at(text, &code);

    *at += length;
    if (is_no_break_space(code))
        return utf8_encode(' ', ret);
    memcpy(ret, text, length);
    return length;
}

static int refuse_unclosed_string(struct cursor *cursor) {
    uint32_t code = 0;

    for (const char *at = cursor->at; *at && *at != '\n' && !is_curly_quote(code);)
        at += character_at(at, &code);
    return cursor_fault(cursor, "this string is not closed; %s",
                        is_curly_quote(code) ? "use straight quotes (\"), not curly quotes"
                                             : "end it with \" on the same line");
}

static int copy_string(struct cursor *cursor) {
    char text[STRING_LENGTH_MAX + 5];
    const char *at = cursor->at + 1;
    size_t length = 0;

    while (*at != '"') {
        if (*at == '\0' || *at == '\n')
            return refuse_unclosed_string(cursor);
        if (length > STRING_LENGTH_MAX)
            break;
        length += read_character(&at, text + length);
    }
    if (length > STRING_LENGTH_MAX)
        return cursor_fault(cursor, "this string is longer than the limit of %d bytes",
                            STRING_LENGTH_MAX);
    cursor->at = at + 1;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    text[length] = '\0';
    if (text_is_clean(text, length))
        literal_write_string(cursor->out, text + strspn(text, " "));
    else
        refuse(cursor,
               "\"%.40s\" has a control character, or is not UTF-8; remove it, or save the "
               "file as UTF-8",
               text);
    return 0;
}

/* The base of a whole number, with libconfig's optional L or LL; 0 for any other word. */
static int integer_base(const char *word) {
    word += *word == '-' || *word == '+';

    bool hex = strncasecmp(word, "0x", 2) == 0;
    const char *digits = hex ? word + 2 : word;
    size_t length = strspn(digits, hex ? HEX_DIGITS : DIGITS);
    size_t suffix = strspn(digits + length, "Ll");

    if (length == 0 || suffix > 2 || digits[length + suffix] != '\0')
        return 0;
    return hex ? 16 : 10;
}

static bool parse_real(const char *word, double *ret) {
    if (word[strspn(word, DIGITS "+-.eE")] != '\0')
        return false;

    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    char *end;

    if (!c_locale)
        return false;
    *ret = strtod_l(word, &end, c_locale);
    freelocale(c_locale);
    return *end == '\0';
}

static void copy_number(struct cursor *cursor, const char *word) {
    int base = integer_base(word);
    double value = base ? (double)strtoll(word, NULL, base) : 0;

    if (!base && !parse_real(word, &value))
        refuse(cursor, "%s is not a number; text needs quotes, as in \"%s\"", word, word);
    else if (fabs(value) > INT_MAX)
        refuse(cursor, "the number %s is too large", word);
    else if (base)
        fprintf(cursor->out, *word == '+' ? "%dL" : "%d", (int)value); /* see node_has_plus() */
    else
        fputs(word, cursor->out);
}

static void copy_word(struct cursor *cursor, size_t length, bool in_list) {
    const char *start = cursor->at, *end = start + length;
    char word[NUMBER_LENGTH_MAX + 1];

    snprintf(word, sizeof(word), "%.*s", (int)MIN(length, NUMBER_LENGTH_MAX), start);
    cursor->at = end;
    if (strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0) {
        fputs(word, cursor->out);
    } else if (isalpha((uint8_t)*word)) {
        refuse(cursor, "text needs quotes, as in \"%s\"", word);
    } else if (length > NUMBER_LENGTH_MAX) {
        refuse(cursor, "the number %.20s... is too large", word);
    } else if (!in_list && end[0] == ',' && isdigit((uint8_t)end[1])) {
        size_t rest = literal_word_length(end + 1);

        refuse(cursor, "%s,%.*s has a decimal comma; write %s.%.*s", word, SHOWN(rest), end + 1,
               word, SHOWN(rest), end + 1);
        cursor->at += 1 + rest;
    } else {
        copy_number(cursor, word);
    }
}

int literal_copy(struct cursor *cursor, bool in_list) {
    size_t length = literal_word_length(cursor->at);

    if (*cursor->at == '"')
        return copy_string(cursor);
    if (length == 0)
        return literal_unexpected(cursor, "a value (a number, or text in quotes)");
    copy_word(cursor, length, in_list);
    return 0;
}
