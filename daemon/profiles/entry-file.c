#include "profiles/entry-file.h"

#include <ctype.h>
#include <errno.h>
#include <time.h>

#include "board/control-values.h"
#include "config/literal.h"
#include "util/text.h"

#define DATE_FORMAT "%Y-%m-%dT%H:%M:%S"
#define DATE_SIZE 40

/* Each byte of a title may become %XX. */
#define CODED_TITLE_SIZE (3 * TITLE_SIZE)

static const char *const list_names[ENTRY_KINDS] = {ENTRY_LISTS};

void date_write(FILE *out, const char *key, uint64_t usec) {
    time_t seconds = (time_t)(usec / USEC_PER_SEC);
    char text[DATE_SIZE];
    struct tm fields;

    if (usec && gmtime_r(&seconds, &fields) && strftime(text, sizeof(text), DATE_FORMAT, &fields))
        fprintf(out, " %s = \"%s.%06uZ\";", key, text, (unsigned)(usec % USEC_PER_SEC));
}

uint64_t date_read(struct document *document, const config_setting_t *node) {
    char text[DATE_SIZE];
    struct tm fields = {0};

    if (!document_string(document, node, text, sizeof(text)))
        return 0;

    const char *rest = strptime(text, DATE_FORMAT ".", &fields);

    if (!rest) {
        document_fault(document, node, "\"%s\" is not a date", text);
        return 0;
    }
    /* A date only informs, so one that this machine's clock cannot hold is not worth a fault. */
    return (uint64_t)MAX(timegm(&fields), 0) * USEC_PER_SEC +
           strtoul(rest, NULL, 10) % USEC_PER_SEC;
}

static bool is_coded_byte(const char *text) {
    return text[0] == '%' && isxdigit((uint8_t)text[1]) && isxdigit((uint8_t)text[2]);
}

/* A file's strings hold no control characters, and lose odd blanks and those at either end. */
static void write_title(FILE *out, const char *title) {
    char coded[CODED_TITLE_SIZE], *to = coded;

    for (const char *at = title; *at;) {
        size_t length = MAX(utf8_decode(at, strnlen(at, 4), &(uint32_t){0}), 1);
        bool odd_blank = literal_blank_length(at) && (*at != ' ' || at == title || !at[1]);
        bool plain = text_is_clean(at, length) && !odd_blank && !is_coded_byte(at);

        for (; length > 0; length--, at++)
            to += sprintf(to, plain ? "%c" : "%%%02X", (uint8_t)*at);
    }
    *to = '\0';
    fputs(" name = ", out);
    literal_write_string(out, coded);
    fputc(';', out);
}

static bool read_title(struct document *document, const config_setting_t *node,
                       char ret[CODED_TITLE_SIZE]) {
    char *to = ret;

    if (!document_string(document, node, ret, CODED_TITLE_SIZE))
        return false;
    for (const char *at = ret; *at; to++)
        if (is_coded_byte(at)) {
            *to = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 3;
        } else {
            *to = *at++;
        }
    *to = '\0';
    return (*ret && strlen(ret) == (size_t)(to - ret) && title_is_valid(ret)) ||
           document_fault(
               document, node,
               "a title is 1 to %d bytes of UTF-8, in which %%XX stands for a byte and %%25 for %%",
               TITLE_SIZE - 1);
}

static bool read_rates(struct document *document, const config_setting_t *group, struct mode *ret) {
    bool good = document_number(document, document_require(document, group, "h_khz"), 0.1, 1000,
                                &ret->h_hz);

    ret->h_hz *= 1000;
    return document_number(document, document_require(document, group, "v_hz"), 1, 1000,
                           &ret->v_hz) &&
           good;
}

static void read_timing(struct document *document, const config_setting_t *list,
                        struct timing *ret) {
    int figures[4] = {0};

    if (!document_list(document, list))
        return;
    if (config_setting_length(list) != COUNT_OF(figures))
        document_fault(
            document, list,
            "%s takes a modeline's four figures: [ active, sync start, sync end, total ]",
            node_key(list));
    for (unsigned i = 0; i < COUNT_OF(figures); i++)
        document_int(document, config_setting_get_elem(list, i), 1, UINT16_MAX, &figures[i]);
    *ret = (struct timing){figures[0], figures[1], figures[2], figures[3]};
}

static bool read_mode(struct document *document, const config_setting_t *group,
                      enum entry_kind kind, struct entry_key *ret) {
    AUTO_ERROR struct error error = {0};
    struct mode mode = {0};

    document_bool(document, node_member(group, "interlaced"), &mode.interlaced);
    read_timing(document, node_member(group, "h"), &mode.h);
    read_timing(document, node_member(group, "v"), &mode.v);
    if (!read_rates(document, group, &mode))
        return false;
    *ret = key_of_mode(kind, &mode);
    return mode_check(&mode, &error) == 0 ||
           document_fault(document, group, "%s", error_text(&error));
}

static bool read_source(struct document *document, const config_setting_t *group,
                        char name[NAME_SIZE], struct entry_key *ret) {
    struct mode rates = {0};
    int value;

    if (node_member(group, "h_khz") && !read_rates(document, group, &rates))
        return false;
    *ret = key_of_mode(ENTRY_SOURCE_OFFSETS, &rates);
    ret->name = name;
    document_string(document, node_member(group, "format"), name, NAME_SIZE);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (document_choice(document, node_member(group, trait_types[trait].key),
                            trait_types[trait].names, trait_types[trait].count, &value))
            ret->traits[trait] = value;
    document_bool(document, node_member(group, "decoder"), &ret->decoder);
    document_bool(document, node_member(group, "measured"), &ret->measured);
    document_bool(document, node_member(group, "unit_wide"), &ret->unit_wide);
    return true;
}

/* In a profile file. */
static void read_stated(const struct entry_reader *reader, const struct entry_key *key,
                        const config_setting_t *node, struct numbers *numbers) {
    const struct board *board = reader->board;
    struct document *document = reader->document;
    AUTO_ERROR struct error error = {0};
    int id = control_read_name(document, board, node, node_key(node)), number;

    if (id < 0)
        return;

    const struct control *control = board_control(board, id);

    if (key->kind != ENTRY_MODE) {
        if (!control_takes_offsets(board, id))
            document_fault(document, node,
                           "%s is a service control, and only a viewer's controls take offsets",
                           control->name);
        else if (control->flags & CONTROL_UNIT_WIDE && !key->unit_wide)
            document_fault(document, node, "%s is a unit-wide control, so it takes no offset here",
                           control->name);
        else if (document_int(document, node, -control_max(control), control_max(control), &number))
            numbers->of[id] = (int16_t)number;
    } else if (!control_is_per_mode(board, id)) {
        document_fault(document, node, "%s does not follow the mode; state it in a profile",
                       control->name);
    } else if (control_read_code(document, board, node, id, &number)) {
        if (board_control_fitted(board, id) &&
            board_check_value(board, &board->limits, id, number, &error) < 0)
            document_fault(document, node, "%s", error_text(&error));
        numbers->of[id] = (int16_t)number;
    }
}

/* In the state. */
static void read_saved(const struct entry_reader *reader, const config_setting_t *node,
                       struct numbers *numbers, struct text_stream *foreign) {
    int id = board_control_id(reader->board, node_key(node)), number;

    if (!document_int(reader->document, node, -INT16_MAX, INT16_MAX, &number))
        return;
    if (id >= 0)
        numbers->of[id] = (int16_t)number;
    else if (foreign->file || text_stream_open(foreign) == 0)
        fprintf(foreign->file, " %s = %d;", node_key(node), number);
    else
        diagnostics_add_errno(reader->document->diagnostics, reader->document->name, -ENOMEM);
}

static bool read_key(const struct entry_reader *reader, const config_setting_t *group,
                     enum entry_kind kind, char name[CODED_TITLE_SIZE], struct entry_key *ret) {
    const char *numbers = kind == ENTRY_MODE ? "controls" : "offsets";
    /* A NULL ends the keys, so a profile file cannot have the state's own. */
    const char *saved = reader->origin == ORIGIN_SAVED ? "saved" : NULL;
    struct document *document = reader->document;

    if (kind == ENTRY_SOURCE_OFFSETS)
        return document_group(document, group,
                              KEYS("format", "h_khz", "v_hz", "input", "color_system", "h_polarity",
                                   "v_polarity", "scan", "decoder", "measured", "unit_wide",
                                   numbers, saved, "new")) &&
               read_source(document, group, name, ret);
    if (kind != ENTRY_TITLE)
        return document_group(document, group,
                              KEYS("h_khz", "v_hz", "interlaced", "h", "v", numbers, saved, "new",
                                   "service")) &&
               read_mode(document, group, kind, ret);
    *ret = key_of_title(name);
    return document_group(document, group, KEYS("name", numbers, saved, "new")) &&
           read_title(document, document_require(document, group, "name"), name);
}

static int read_entry(const struct entry_reader *reader, const config_setting_t *group,
                      enum entry_kind kind, struct entries *ret) {
    CLEANUP(text_stream_clear) struct text_stream foreign = {0};
    AUTO_FREE char *foreign_text = NULL;
    struct document *document = reader->document;
    char name[CODED_TITLE_SIZE] = "";
    struct entry_notes notes = {.origin = reader->origin};
    struct entry_key key;
    bool is_new = false;

    if (!read_key(reader, group, kind, name, &key))
        return 0;

    const config_setting_t *list =
        document_require(document, group, kind == ENTRY_MODE ? "controls" : "offsets");
    struct numbers numbers = entry_numbers(entries_find(ret, &key));

    NODE_FOREACH(node, document_group(document, list, NULL) ? list : NULL)
        if (reader->origin == ORIGIN_SAVED)
            read_saved(reader, node, &numbers, &foreign);
        else
            read_stated(reader, &key, node, &numbers);
    if (foreign.file && !(foreign_text = text_stream_take(&foreign)))
        return -ENOMEM;
    notes.foreign = foreign_text;
    notes.saved_usec = date_read(document, node_member(group, "saved"));
    document_bool(document, node_member(group, "service"), &notes.service);
    document_bool(document, node_member(group, "new"), &is_new);
    if (entries_put(ret, &key, &numbers, &notes) < 0)
        return -ENOMEM;

    const struct value_entry *entry = entries_find(ret, &key);

    return entry && reader->unchanged && !is_new ? entries_overlay_one(reader->unchanged, entry)
                                                 : 0;
}

void entries_read(const struct entry_reader *reader, const config_setting_t *group,
                  struct entries *ret) {
    struct document *document = reader->document;

    for (enum entry_kind kind = 0; kind < ENTRY_KINDS; kind++) {
        const config_setting_t *list = node_member(group, list_names[kind]);

        NODE_FOREACH(node, document_list(document, list) ? list : NULL) {
            if (read_entry(reader, node, kind, ret) < 0) {
                diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
                return;
            }
            if (reader->origin != ORIGIN_SAVED && !entries_within_limits(ret)) {
                document->diagnostics->too_large = true;
                document_fault(document, list, "more than the limit of %d %s",
                               kind == ENTRY_TITLE ? TITLES_MAX : MODES_MAX, list_names[kind]);
                return;
            }
        }
    }
}

static void write_flag(FILE *out, const char *key, bool flag) {
    if (flag)
        fprintf(out, " %s = true;", key);
}

static void write_timing(FILE *out, const char *key, struct timing timing) {
    if (timing.total)
        fprintf(out, " %s = [ %u, %u, %u, %u ];", key, timing.active, timing.sync_start,
                timing.sync_end, timing.total);
}

static void write_key(FILE *out, const struct entry_key *key) {
    if (key->kind == ENTRY_TITLE) {
        write_title(out, key->name);
        return;
    }
    if (*key->name) {
        fputs(" format = ", out);
        literal_write_string(out, key->name);
        fputc(';', out);
    }
    if (key->mode.h_hz > 0)
        fprintf(out, " h_khz = %.10g; v_hz = %.10g;", key->mode.h_hz / 1000, key->mode.v_hz);
    write_flag(out, "interlaced", key->mode.interlaced);
    write_timing(out, "h", key->mode.h);
    write_timing(out, "v", key->mode.v);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (key->traits[trait])
            fprintf(out, " %s = \"%s\";", trait_types[trait].key,
                    trait_types[trait].names[key->traits[trait]]);
    write_flag(out, "decoder", key->decoder);
    write_flag(out, "measured", key->measured);
    write_flag(out, "unit_wide", key->unit_wide);
}

static void write_entry(FILE *out, const struct board *board, const struct value_entry *entry,
                        bool is_new) {
    write_key(out, &entry->key);
    fputs(entry->key.kind == ENTRY_MODE ? " controls = {" : " offsets = {", out);
    for (size_t i = 0; i < entry->count; i++)
        fprintf(out, " %s = %d;", board_control(board, entry->items[i].id)->name,
                entry->items[i].number);
    fprintf(out, "%s };", entry->notes.foreign ? entry->notes.foreign : "");
    date_write(out, "saved", entry->notes.saved_usec);
    write_flag(out, "service", entry->notes.service);
    write_flag(out, "new", is_new);
}

void entries_write(FILE *out, const struct board *board, const struct entries *entries,
                   struct entry_filter filter) {
    for (enum entry_kind kind = 0; kind < ENTRY_KINDS; kind++) {
        struct entry_range range = entries_of_kind(entries, kind);
        size_t written = 0;

        ARRAY_FOREACH(entry, &range) {
            bool differs = filter.other && !entries_hold(filter.other, *entry);

            if (filter.only && !differs)
                continue;
            if (written++ == 0)
                fprintf(out, "\n%s = (", list_names[kind]);
            fputs(written > 1 ? ",\n  {" : "\n  {", out);
            write_entry(out, board, *entry, differs && !filter.only);
            fputs(" }", out);
        }
        fputs(written ? "\n);\n" : "", out);
    }
}
