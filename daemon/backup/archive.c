/*
 *   rasterd-backup 1
 *   file board
 *   |version = 1;          a line of that file
 *   |# no newline here\    its last line, if that has no end
 *   checksum 0123456789abcdef
 *
 * \xNN stands for a backslash, a blank at the end of a line, and any byte that is not plain ASCII.
 */
#include "backup/archive.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>

#include "config/decode.h"
#include "config/digest.h"
#include "profiles/layers.h"
#include "util/text.h"

#define HEADING "rasterd-backup "
#define FILE_LINE "file "
#define CHECKSUM_LINE "checksum "

/* The site's files, the board file, the state and the bundles. */
#define MEMBERS_MAX (FILES_MAX + 8)

int archive_add(struct archive *archive, const char *data, size_t size, const char *name_format,
                ...) {
    struct member member = {0};
    va_list args;

    va_start(args, name_format);
    if (vasprintf(&member.name, name_format, args) < 0)
        member.name = NULL;
    va_end(args);
    if (member.name && bytes_copy(data, size, &member.content) == 0 &&
        ARRAY_APPEND(archive, member))
        return 0;
    free(member.name);
    free(member.content.data);
    return -ENOMEM;
}

struct bytes *archive_find(const struct archive *archive, const char *name) {
    ARRAY_FOREACH(member, archive)
        if (strcmp(member->name, name) == 0)
            return &member->content;
    return NULL;
}

bool archives_equal(const struct archive *a, const struct archive *b) {
    for (size_t i = 0; i < MIN(a->count, b->count); i++)
        if (strcmp(a->items[i].name, b->items[i].name) != 0 ||
            !bytes_equal(&a->items[i].content, &b->items[i].content))
            return false;
    return a->count == b->count;
}

void archive_clear(struct archive *archive) {
    ARRAY_FOREACH(member, archive) {
        free(member->name);
        bytes_clear(&member->content);
    }
    free(archive->items);
    *archive = (struct archive){0};
}

/* FNV-1a */
#define HASH_START UINT64_C(0xcbf29ce484222325)
#define HASH_PRIME UINT64_C(0x100000001b3)

static uint64_t hash_bytes(uint64_t hash, const char *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (uint8_t)data[i]) * HASH_PRIME;
    return hash;
}

static void checksum(const struct archive *archive, char ret[DIGEST_SIZE]) {
    uint64_t hash = HASH_START;
    char size[24];

    ARRAY_FOREACH(member, archive) {
        snprintf(size, sizeof(size), "%zu", member->content.size);
        hash = hash_bytes(hash, member->name, strlen(member->name) + 1);
        hash = hash_bytes(hash, size, strlen(size) + 1);
        hash = hash_bytes(hash, member->content.data, member->content.size);
    }
    snprintf(ret, DIGEST_SIZE, "%016" PRIx64, hash);
}

static void write_escaped(FILE *out, const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        uint8_t byte = text[i];
        bool blank = byte == ' ' || byte == '\t';

        if (blank ? i + 1 < length : byte > ' ' && byte <= '~' && byte != '\\')
            fputc_unlocked(byte, out);
        else
            fprintf(out, "\\x%02x", byte);
    }
}

static void write_member(FILE *out, const struct member *member) {
    const char *line = member->content.data, *end = line + member->content.size;

    fputs("\n" FILE_LINE, out);
    write_escaped(out, member->name, strlen(member->name));
    fputc('\n', out);
    while (line < end) {
        const char *newline = memchr(line, '\n', end - line);

        fputc('|', out);
        write_escaped(out, line, (newline ? newline : end) - line);
        fputs(newline ? "\n" : "\\\n", out);
        line = newline ? newline + 1 : end;
    }
}

static int out_of_memory(struct error *error) {
    return error_set_errno(error, ERROR_FAILED, -ENOMEM, "out of memory");
}

int archive_format(const struct archive *archive, struct bytes *ret, struct error *error) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    char digest[DIGEST_SIZE];

    if (text_stream_open(&out) < 0)
        return out_of_memory(error);
    fprintf(out.file,
            "# One whole unit, for `rasterctl restore`, which takes an edit for damage.\n" HEADING
            "%d\n",
            ARCHIVE_VERSION);
    ARRAY_FOREACH(member, archive)
        if (ftell(out.file) <= ARCHIVE_SIZE_MAX)
            write_member(out.file, member);
    checksum(archive, digest);
    fprintf(out.file, "\n" CHECKSUM_LINE "%s\n", digest);
    if (ftell(out.file) > ARCHIVE_SIZE_MAX)
        return error_set(error, ERROR_TOO_LARGE,
                         "this unit's files exceed a backup's limit of %d MiB; shorten the site's "
                         "files",
                         ARCHIVE_SIZE_MAX >> 20);
    if (!(ret->data = text_stream_take(&out)))
        return out_of_memory(error);
    ret->size = strlen(ret->data);
    return 0;
}

/* The text is decoded where it lies, since nothing grows by that. */
struct reader {
    char *rest;
    unsigned number; /* of the last line taken */
};

/* The next that is neither empty nor a comment, without blanks at its ends; NULL after the last. */
static char *take_line(struct reader *reader) {
    for (char *line; (line = strsep(&reader->rest, "\n"));) {
        reader->number++;
        line += strspn(line, " \t");
        for (char *end = line + strlen(line); end > line && isblank((uint8_t)end[-1]);)
            *--end = '\0';
        if (*line && *line != '#')
            return line;
    }
    return NULL;
}

static char *after(char *line, const char *start) {
    return line && strncmp(line, start, strlen(start)) == 0 ? line + strlen(start) : NULL;
}

/* Returns the end of what it wrote. A wrong escape stays as it is, and spoils the checksum. */
static char *unescape(char *to, const char *from, char line_end) {
    while (*from) {
        if (from[0] == '\\' && from[1] == '\0')
            return to;
        if (from[0] == '\\' && from[1] == 'x' && isxdigit((uint8_t)from[2]) &&
            isxdigit((uint8_t)from[3])) {
            *to++ = (char)strtol((char[]){from[2], from[3], '\0'}, NULL, 16);
            from += 4;
        } else {
            *to++ = *from++;
        }
    }
    *to++ = line_end;
    return to;
}

/* Leaves in `line` the first that is not part of a file. */
static int read_members(struct reader *reader, char **line, struct archive *archive) {
    for (char *name; (name = after(*line, FILE_LINE)) && archive->count < MEMBERS_MAX;) {
        char *content = reader->rest ? reader->rest : name, *end = content;

        unescape(name, name, '\0');
        while (after(*line = take_line(reader), "|"))
            end = unescape(end, *line + 1, '\n');
        if (archive_find(archive, name))
            break;
        if (archive_add(archive, content, end - content, "%s", name) < 0)
            return -ENOMEM;
    }
    return 0;
}

static int check_heading(const char *name, char *line, struct error *error) {
    const char *version = after(line, HEADING);

    if (!version)
        return error_set(error, ERROR_INVALID_CONFIG,
                         "%s: this is not a backup, or its start is damaged; a bundle or an "
                         "export is for `rasterctl deploy`",
                         name);
    if (strtol(version, NULL, 10) > ARCHIVE_VERSION)
        return error_set(error, ERROR_INVALID_CONFIG,
                         "%s: version %s is newer than this rasterd, which reads version %d", name,
                         TEXT_ESCAPED(version), ARCHIVE_VERSION);
    if (strcmp(version, "1") != 0)
        return error_set(error, ERROR_INVALID_CONFIG, "%s: the backup is damaged in its version",
                         name);
    return 0;
}

int archive_parse(const char *name, const char *data, size_t size, struct archive *ret,
                  struct error *error) {
    CLEANUP(bytes_clear) struct bytes text = {0};
    char digest[DIGEST_SIZE];

    if (decode_text(data, size, &text) < 0)
        return out_of_memory(error);
    if (text.size > ARCHIVE_SIZE_MAX)
        return error_set(error, ERROR_TOO_LARGE, "%s: larger than a backup's limit of %d MiB", name,
                         ARCHIVE_SIZE_MAX >> 20);

    bool has_zero = strlen(text.data) < text.size;
    char *after_mark = after(text.data, "\ufeff");
    struct reader reader = {after_mark ? after_mark : text.data};
    int r = check_heading(name, take_line(&reader), error);
    char *line = take_line(&reader);

    if (r < 0)
        return r;
    if (read_members(&reader, &line, ret) < 0)
        return out_of_memory(error);
    if (!line && !has_zero)
        return error_set(error, ERROR_INVALID_CONFIG, "%s: the backup is damaged: it is cut short",
                         name);
    if (has_zero || !after(line, CHECKSUM_LINE) || take_line(&reader))
        return error_set(error, ERROR_INVALID_CONFIG, "%s:%u: the backup is damaged at this line",
                         name, reader.number);
    checksum(ret, digest);
    if (strcasecmp(after(line, CHECKSUM_LINE), digest) != 0)
        return error_set(error, ERROR_INVALID_CONFIG,
                         "%s: the backup is damaged or was edited: its checksum does not match",
                         name);
    return 0;
}
