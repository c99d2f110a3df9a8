#include "profiles/profile-file.h"

#include <errno.h>
#include <math.h>

#include "board/control-values.h"
#include "config/literal.h"
#include "profiles/entry-file.h"
#include "util/text.h"

#define FILE_NAME_SIZE 512

struct reader {
    struct layers *layers;
    const struct board *board;
    struct document *document;
    const char *file;
    int layer;
};

static struct place place_of(const struct reader *reader, const config_setting_t *node) {
    return (struct place){reader->file, node_line(node), reader->layer};
}

static bool read_name(struct document *document, const config_setting_t *node,
                      char name[NAME_SIZE]) {
    return document_string(document, node, name, NAME_SIZE) &&
           (*name || document_fault(document, node, "%s is empty", node_key(node)));
}

static bool read_match(struct document *document, const config_setting_t *group,
                       struct match *match) {
    size_t faults = document->diagnostics->count;
    int read = 0, value;

    if (!document_group(document, group,
                        KEYS("format", "input", "color_system", "h_polarity", "v_polarity", "scan",
                             "priority", "tie_break")))
        return false;
    read += read_name(document, node_member(group, "format"), match->format);
    read += document_int(document, node_member(group, "priority"), -PRIORITY_MAX, PRIORITY_MAX,
                         &match->priority);
    read += document_int(document, node_member(group, "tie_break"), 0, TIE_BREAK_MAX,
                         &match->tie_break);
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        const struct trait_type *type = &trait_types[trait];

        if (document_choice(document, node_member(group, type->key), type->names, type->count,
                            &value)) {
            match->traits[trait] = value;
            read++;
        }
    }
    /* Half a match would tie with others for no reason. */
    return read == config_setting_length(group) && document->diagnostics->count == faults;
}

static void read_controls(const struct reader *reader, const config_setting_t *group,
                          struct definition *definition) {
    const struct board *board = reader->board;
    struct document *document = reader->document;

    if (!document_group(document, group, NULL))
        return;
    NODE_FOREACH(node, group) {
        AUTO_ERROR struct error error = {0};
        int id = control_read_name(document, board, node, node_key(node)), code;

        if (id < 0 || !control_read_code(document, board, node, id, &code))
            continue;

        /* Stock profiles cannot know the board, and one bundle may serve boards with other chips.
         */
        bool bound = reader->layer != LAYER_STOCK && board_control_fitted(board, id);

        if (bound && board_check_value(board, &board->limits, id, code, &error) < 0)
            document_fault(document, node, "%s", error_text(&error));
        else
            definition->values.code[id] = (int16_t)code;
        if (node_has_plus(node) && !definition->plus_place.file) {
            definition->plus_place = place_of(reader, node);
            definition->plus_control = id;
        }
    }
}

static bool read_profile(const struct reader *reader, const config_setting_t *group,
                         struct definition *ret) {
    struct document *document = reader->document;

    if (!document_group(document, group,
                        KEYS("name", "inherits", "match", "controls", "lend_b_plus")))
        return false;

    const config_setting_t *inherits = node_member(group, "inherits");
    const config_setting_t *match = node_member(group, "match");
    bool lends;

    *ret = (struct definition){.place = place_of(reader, group), .values = values_none()};

    bool named = read_name(document, document_require(document, group, "name"), ret->name);

    if (named && strcasecmp(ret->name, PROFILE_NAME_RESERVED) == 0)
        document_fault(document, node_member(group, "name"),
                       "\"%s\" stands for the best match; give the profile another name",
                       ret->name);
    if (document_string(document, inherits, ret->inherits, NAME_SIZE))
        ret->inherits_place = place_of(reader, inherits);
    if (read_match(document, match, &ret->match))
        ret->match_place = place_of(reader, match);
    read_controls(reader, node_member(group, "controls"), ret);
    if (document_bool(document, node_member(group, "lend_b_plus"), &lends))
        ret->keeps_b_plus = !lends;
    return named;
}

bool format_read(struct document *document, const config_setting_t *node, struct format *ret) {
    double h_khz = 0;

    *ret = (struct format){.origin = FORMAT_FILE};
    if (!document_group(document, node, KEYS("name", "h_khz", "v_hz")))
        return false;
    document_number(document, document_require(document, node, "h_khz"), 0.1, 1000, &h_khz);
    document_number(document, document_require(document, node, "v_hz"), 1, 1000, &ret->v_hz);
    /* To the millihertz, so that 15.734 kHz is exactly 15734 Hz. */
    ret->h_hz = round(h_khz * 1e6) / 1e3;
    return read_name(document, document_require(document, node, "name"), ret->name);
}

/* The list of that key, unless it would take `count` beyond `limit`. */
static const config_setting_t *list_within(const struct reader *reader,
                                           const config_setting_t *group, const char *key,
                                           size_t count, size_t limit) {
    const config_setting_t *list = node_member(group, key);

    if (!list)
        return NULL;
    if (document_list(reader->document, list)) {
        if (count + config_setting_length(list) <= limit)
            return list;
        reader->document->diagnostics->too_large = true;
        document_fault(reader->document, list, "more than the limit of %zu %s", limit, key);
    }
    reader->layers->incomplete = true;
    return NULL;
}

static bool read_unit(const struct reader *reader, const config_setting_t *group) {
    if (!group)
        return true;

    struct definition unit = {.place = place_of(reader, group), .values = values_none()};

    read_controls(reader, group, &unit);
    FOREACH_CONTROL(id, reader->board) {
        const struct control *control = board_control(reader->board, id);

        if (unit.values.code[id] != VALUE_UNSET && !(control->flags & CONTROL_UNIT_WIDE))
            document_fault(reader->document, node_member(group, control->name),
                           "%s is not a unit-wide control; state it in a profile", control->name);
    }
    return ARRAY_APPEND(&reader->layers->profiles, unit);
}

static bool read_lists(const struct reader *reader, const config_setting_t *group) {
    struct layers *layers = reader->layers;
    size_t formats_max = reader->layer == LAYER_BUNDLE ? BUNDLE_FORMATS_MAX : FORMATS_MAX;
    struct format_definition format;
    struct definition profile;

    NODE_FOREACH(node, list_within(reader, group, "profiles", layers->profiles.count, PROFILES_MAX))
        if (read_profile(reader, node, &profile) && !ARRAY_APPEND(&layers->profiles, profile))
            return false;
    NODE_FOREACH(node, list_within(reader, group, "formats", layers->formats.count, formats_max)) {
        format.place = place_of(reader, node);
        if (format_read(reader->document, node, &format.format) &&
            !ARRAY_APPEND(&layers->formats, format))
            return false;
    }
    for (const char *const *key = KEYS(ENTRY_LISTS); *key; key++)
        if (node_member(group, *key))
            layers->entries_place = place_of(reader, group);
    entries_read(
        &(struct entry_reader){reader->document, reader->board, layer_origin(reader->layer)}, group,
        &layers->entries);
    return read_unit(reader, node_member(group, "unit"));
}

void profile_file_read(struct layers *layers, const struct board *board, struct document *document,
                       const config_setting_t *group, const char *file, int layer) {
    char buffer[FILE_NAME_SIZE];
    char *name = strdup(text_escape_into(buffer, sizeof(buffer), file));

    if (!name || !ARRAY_APPEND(&layers->files, name))
        free(name);
    else if (read_lists(&(struct reader){layers, board, document, name, layer}, group))
        return;
    layers->incomplete = true;
    diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
}

void string_write(FILE *out, const char *before, const char *key, const char *text) {
    fprintf(out, "%s%s = ", before, key);
    literal_write_string(out, text);
    fputc(';', out);
}

void format_write(FILE *out, const struct format *format) {
    string_write(out, "  { ", "name", format->name);
    fprintf(out, " h_khz = %.10g; v_hz = %.10g; }", format->h_hz / 1000, format->v_hz);
}

static void write_match(FILE *out, const struct match *match) {
    fputs("\n    match = {", out);
    if (*match->format)
        string_write(out, " ", "format", match->format);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (match->traits[trait])
            string_write(out, " ", trait_types[trait].key,
                         trait_types[trait].names[match->traits[trait]]);
    if (match->priority)
        fprintf(out, " priority = %d;", match->priority);
    if (match->tie_break)
        fprintf(out, " tie_break = %d;", match->tie_break);
    fputs(" };", out);
}

/* One control a line, which suits version control. */
static void write_profile(FILE *out, const struct board *board, const struct definition *profile) {
    string_write(out, "  {\n    ", "name", profile->name);
    if (profile->inherits_place.file)
        string_write(out, "\n    ", "inherits", profile->inherits);
    if (profile->match_place.file)
        write_match(out, &profile->match);
    if (profile->keeps_b_plus)
        fputs("\n    lend_b_plus = false;", out);
    if (!values_empty(&profile->values)) {
        fputs("\n    controls = {", out);
        values_write(out, board, &profile->values, "\n      ", true);
        fputs("\n    };", out);
    }
    fputs("\n  }", out);
}

void profile_file_write(FILE *out, const struct board *board, const struct definition *profiles,
                        size_t n_profiles, const struct format_definition *formats,
                        size_t n_formats) {
    size_t written = 0;

    for (size_t i = 0; i < n_formats; i++) {
        fputs(i ? ",\n" : "\nformats = (\n", out);
        format_write(out, &formats[i].format);
    }
    fputs(n_formats ? "\n);\n" : "", out);
    for (size_t i = 0; i < n_profiles; i++)
        if (!*profiles[i].name) {
            fputs("\nunit = {", out);
            values_write(out, board, &profiles[i].values, "\n  ", true);
            fputs("\n};\n", out);
        }
    for (size_t i = 0; i < n_profiles; i++)
        if (*profiles[i].name) {
            fputs(written++ ? ",\n" : "\nprofiles = (\n", out);
            write_profile(out, board, &profiles[i]);
        }
    fputs(written ? "\n);\n" : "", out);
}
