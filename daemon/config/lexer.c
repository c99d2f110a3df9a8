#include "config/lexer.h"

#include <ctype.h>
#include <errno.h>

#include "config/literal.h"
#include "util/text.h"

struct lexer {
    struct cursor cursor;
    size_t values, values_max, groups_and_lists;
    unsigned depth;
};

struct key {
    const char *text;
    size_t length;
    unsigned line;
};

static int copy_value(struct lexer *lexer, bool in_list);

static void end_line(struct cursor *cursor) {
    cursor->line++;
    fputc('\n', cursor->out);
}

static int skip_block_comment(struct cursor *cursor) {
    unsigned first_line = cursor->line;
    const char *at = cursor->at + 2;

    for (; at[0] != '*' || at[1] != '/'; at++) {
        /* The end of a later comment would hide all that lies between the two. */
        bool another = isspace((uint8_t)at[0]) && at[1] == '/' && at[2] == '*' && at[3] != '/';

        if (*at == '\0' || another)
            return diagnostics_add(cursor->diagnostics, cursor->name, first_line,
                                   "this comment is not closed; end it with */");
        if (*at == '\n')
            end_line(cursor);
    }
    cursor->at = at + 2;
    return 0;
}

static int skip_blanks(struct cursor *cursor) {
    for (;;) {
        const char *at = cursor->at;
        size_t length = literal_blank_length(at);

        if (length > 0) {
            cursor->at += length;
        } else if (*at == '\n') {
            cursor->at++;
            end_line(cursor);
        } else if (*at == '#' || (at[0] == '/' && at[1] == '/')) {
            cursor->at = strchrnul(at, '\n');
        } else if (at[0] != '/' || at[1] != '*') {
            return 0;
        } else if (skip_block_comment(cursor) < 0) {
            return -EBADMSG;
        }
    }
}

static int refuse_size(struct cursor *cursor, size_t limit, const char *what) {
    cursor->diagnostics->too_large = true;
    return cursor_fault(cursor, "more than the limit of %zu %s", limit, what);
}

static bool key_is(const struct key *key, const char *text, size_t length) {
    return key->length == length && strncasecmp(key->text, text, length) == 0;
}

/* Reads the key after the `count` in `keys`, up to its value. */
static int copy_key(struct cursor *cursor, struct key *keys, size_t count) {
    struct key key = {cursor->at, literal_word_length(cursor->at), cursor->line};
    int shown = (int)MIN(key.length, KEY_LENGTH_MAX);

    if (key.length == 0)
        return literal_unexpected(cursor, "a key");
    if (isdigit((uint8_t)*key.text))
        return cursor_fault(cursor,
                            "a key cannot start with a digit; for a profile, write "
                            "{ name = \"%.*s\"; ... }",
                            shown, key.text);
    if (!isalpha((uint8_t)*key.text) || key.length > KEY_LENGTH_MAX ||
        memchr(key.text, '.', key.length) || memchr(key.text, '+', key.length) ||
        key_is(&key, "true", 4) || key_is(&key, "false", 5))
        return cursor_fault(cursor, "\"%.*s\" cannot be a key", shown, key.text);
    if (count == GROUP_KEYS_MAX)
        return refuse_size(cursor, GROUP_KEYS_MAX, "keys in one group");
    for (size_t i = 0; i < count; i++)
        if (key_is(&keys[i], key.text, key.length))
            return cursor_fault(cursor, "\"%.*s\" is already set on line %u; remove one of them",
                                shown, key.text, keys[i].line);
    keys[count] = key;
    for (size_t i = 0; i < key.length; i++)
        fputc(key.text[i] >= 'A' && key.text[i] <= 'Z' ? key.text[i] - 'A' + 'a' : key.text[i],
              cursor->out);
    fputc('=', cursor->out);
    cursor->at += key.length;
    if (skip_blanks(cursor) < 0)
        return -EBADMSG;
    if (*cursor->at != '=' && *cursor->at != ':')
        return literal_unexpected(cursor, "\"=\"");
    cursor->at++;
    return skip_blanks(cursor);
}

static int refuse_unclosed(struct cursor *cursor, unsigned line, char close) {
    if (*cursor->at == '\0')
        return diagnostics_add(cursor->diagnostics, cursor->name, line,
                               "the bracket on this line is not closed; end it with \"%c\"", close);
    return cursor_fault(cursor, "found \"%c\", but the bracket on line %u needs \"%c\"",
                        *cursor->at, line, close);
}

static bool at_an_end(const struct cursor *cursor) {
    return *cursor->at == '\0' || strchr(")]}", *cursor->at);
}

/* Stops at `close`, which is NUL for the file itself. */
static int copy_members(struct lexer *lexer, char close) {
    struct cursor *cursor = &lexer->cursor;
    struct key keys[GROUP_KEYS_MAX] = {0};
    unsigned first_line = cursor->line;

    for (size_t count = 0; skip_blanks(cursor) == 0;) {
        if (*cursor->at == close)
            return 0;
        if (close && at_an_end(cursor))
            return refuse_unclosed(cursor, first_line, close);
        if (count > 0 && (*cursor->at == ';' || *cursor->at == ',')) {
            cursor->at++;
            continue;
        }
        if (copy_key(cursor, keys, count++) < 0 || copy_value(lexer, false) < 0)
            break;
        fputc(';', cursor->out);
    }
    return -EBADMSG;
}

static int copy_elements(struct lexer *lexer, char close) {
    struct cursor *cursor = &lexer->cursor;
    unsigned first_line = cursor->line;
    bool separated = true;

    for (size_t count = 0; skip_blanks(cursor) == 0;) {
        if (*cursor->at == close)
            return 0;
        if (at_an_end(cursor))
            return refuse_unclosed(cursor, first_line, close);
        if (!separated) {
            if (*cursor->at != ',')
                return literal_unexpected(cursor, "a comma between the items of a list");
            cursor->at++;
            separated = true;
            continue;
        }
        /* Written only once an item follows, which drops a trailing comma. */
        if (count++ > 0)
            fputc(',', cursor->out);
        if (copy_value(lexer, true) < 0)
            break;
        separated = false;
    }
    return -EBADMSG;
}

static int copy_value(struct lexer *lexer, bool in_list) {
    struct cursor *cursor = &lexer->cursor;
    char open = *cursor->at;

    if (++lexer->values > lexer->values_max)
        return refuse_size(cursor, lexer->values_max, "values in one file");
    if (open != '{' && open != '(' && open != '[')
        return literal_copy(cursor, in_list);
    if (++lexer->depth > NESTING_MAX)
        return refuse_size(cursor, NESTING_MAX, "levels of nesting");
    lexer->groups_and_lists++;
    cursor->at++;
    fputc(open == '{' ? '{' : '(', cursor->out);

    int r = open == '{' ? copy_members(lexer, '}') : copy_elements(lexer, open == '(' ? ')' : ']');

    if (r < 0)
        return r;
    cursor->at++;
    fputc(open == '{' ? '}' : ')', cursor->out);
    lexer->depth--;
    return 0;
}

int lexer_rewrite(const char *name, const char *text, size_t size, size_t values_max,
                  struct diagnostics *diagnostics, struct rewritten *ret) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    if (text_stream_open(&out) < 0)
        return diagnostics_add_errno(diagnostics, name, -ENOMEM);

    struct lexer lexer = {{name, text, 1, out.file, diagnostics}, .values_max = values_max};

    if (strlen(text) < size) {
        for (; *text; text++)
            lexer.cursor.line += *text == '\n';
        return cursor_fault(&lexer.cursor, "a NUL byte: the file is damaged, or is not text");
    }
    if (copy_members(&lexer, '\0') < 0)
        return -EBADMSG;
    *ret = (struct rewritten){text_stream_take(&out), lexer.values, lexer.groups_and_lists};
    return ret->text ? 0 : diagnostics_add_errno(diagnostics, name, -ENOMEM);
}
