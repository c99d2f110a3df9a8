#include "adjustments/state-file.h"

#include <errno.h>
#include <math.h>

#include "board/control-values.h"
#include "profiles/entry-file.h"
#include "profiles/profile-file.h"
#include "storage/store.h"
#include "util/text.h"

static const char *const channel_names[CHANNELS] = {"main", "decoder"};

static void write_flag(FILE *out, const char *key, bool flag) {
    if (flag)
        fprintf(out, " %s = true;", key);
}

static void write_unless_empty(FILE *out, const char *key, const char *text) {
    if (*text)
        string_write(out, " ", key, text);
}

static void write_source(FILE *out, const struct adjustment *adjustment) {
    const struct source *source = &adjustment->source;

    string_write(out, " ", "channel", channel_names[adjustment->channel]);
    string_write(out, " ", "format", source->format.name);
    if (source->format.h_hz > 0)
        fprintf(out, " h_khz = %.10g; v_hz = %.10g;", source->format.h_hz / 1000,
                source->format.v_hz);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        write_unless_empty(out, trait_types[trait].key,
                           trait_types[trait].names[source_trait(source, trait)]);
    string_write(out, "\n    ", "profile", adjustment->profile);
    write_flag(out, "selected", adjustment->selected);
    write_flag(out, "narrow", adjustment->narrow);
}

static void write_adjustments(FILE *out, const struct board *board, const char *key,
                              const struct adjustments *list) {
    fprintf(out, "%s = (", key);
    ARRAY_FOREACH(adjustment, list) {
        fputs(adjustment == list->items ? "\n  {" : ",\n  {", out);
        if (adjustment->unit_wide)
            write_flag(out, "unit_wide", true);
        else
            write_source(out, adjustment);
        if (!adjustment_is_empty(adjustment)) {
            fputs("\n    controls = {", out);
            values_write(out, board, &adjustment->values, " ", false);
            for (const struct foreign *value = adjustment->foreign; value; value = value->next)
                fprintf(out, " %s = %d;", value->name, value->code);
            fputs(" };", out);
        }
        date_write(out, "saved", adjustment->saved_usec);
        fputs(" }", out);
    }
    fputs("\n);\n", out);
}

static void write_formats(FILE *out, const char *key, struct format_list formats) {
    fprintf(out, "%s = (", key);
    for (size_t i = 0; i < formats.count; i++) {
        fputs(i ? ",\n" : "\n", out);
        format_write(out, &formats.items[i]);
    }
    fputs("\n);\n", out);
}

static void write_calibration(FILE *out, const struct board *board,
                              const struct calibration *calibration) {
    write_adjustments(out, board, "adjustments", &calibration->saved);
    write_adjustments(out, board, "selections", &calibration->selections);
    write_formats(out, "learnt_formats", calibration_formats(calibration));
    if (calibration->pinned.count)
        write_formats(out, "pinned_sources",
                      (struct format_list){calibration->pinned.items, calibration->pinned.count});
}

static void write_deployment(FILE *out, const struct board *board,
                             const struct deployment *deployment) {
    string_write(out, "bundle = { ", "active", deployment->active);
    write_unless_empty(out, "expired", deployment->expired);
    write_flag(out, "unconfirmed", deployment->unconfirmed);
    fputs(" };\nrollbacks = (", out);
    for (size_t i = 0; i < deployment->n_back; i++) {
        string_write(out, i ? ",\n{ " : "\n{ ", "bundle", deployment->back[i].bundle);
        write_flag(out, "forgotten", deployment->back[i].forgotten);
        write_adjustments(out, board, " cleared", &deployment->back[i].cleared);
        entries_write(out, board, &deployment->back[i].cleared_entries, (struct entry_filter){0});
        fputs("}", out);
    }
    fputs(" );\n", out);
}

char *state_format(const struct board *board, const struct state *state) {
    CLEANUP(text_stream_clear) struct text_stream stream = {0};

    if (text_stream_open(&stream) < 0)
        return NULL;

    FILE *out = stream.file;

    store_write_heading(out, "This unit's adjustments, oldest first, and what else it remembers",
                        STATE_VERSION);
    write_calibration(out, board, &state->calibration);
    /* An undo differs in few of the entries, so it holds only those, and the others are marked. */
    entries_write(out, board, &state->calibration.entries,
                  (struct entry_filter){state->undo.step ? &state->undo.before.entries : NULL});
    write_deployment(out, board, &state->deployment);
    fputs("panel = {", out);
    write_unless_empty(out, "input", input_names[state->panel.input]);
    write_flag(out, "auto_input", state->panel.auto_input);
    write_flag(out, "standby", state->panel.standby);
    string_write(out, " };\n", "migrated", state->migrated);
    write_unless_empty(out, "migrated_v2", state->migrated_v2);
    date_write(out, "sealed", state->sealed_usec);
    if (state->undo.step) {
        string_write(out, "\nundo = { ", "step", step_names[state->undo.step]);
        write_flag(out, "service", state->undo.service);
        write_flag(out, "offsets_only", state->undo.offsets_only);
        fputc('\n', out);
        write_calibration(out, board, &state->undo.before);
        entries_write(out, board, &state->undo.before.entries,
                      (struct entry_filter){&state->calibration.entries, true});
        fputs("};", out);
    }
    fputc('\n', out);
    return text_stream_take(&stream);
}

static int read_choice(struct document *document, const config_setting_t *node,
                       const char *const *names, size_t count) {
    int index = 0;

    document_choice(document, node, names, count, &index);
    return index;
}

static void read_source(struct document *document, const config_setting_t *group,
                        struct adjustment *ret) {
    struct format *format = &ret->source.format;

    ret->channel = read_choice(document, document_require(document, group, "channel"),
                               channel_names, CHANNELS);
    document_string(document, document_require(document, group, "format"), format->name, NAME_SIZE);
    if (document_number(document, node_member(group, "h_khz"), 0.1, 1000, &format->h_hz))
        document_number(document, document_require(document, group, "v_hz"), 1, 1000,
                        &format->v_hz);
    format->h_hz = round(format->h_hz * 1e6) / 1e3;
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        const struct trait_type *type = &trait_types[trait];

        source_set_trait(
            &ret->source, trait,
            read_choice(document, node_member(group, type->key), type->names, type->count));
    }
    document_string(document, document_require(document, group, "profile"), ret->profile,
                    NAME_SIZE);
    document_bool(document, node_member(group, "selected"), &ret->selected);
    document_bool(document, node_member(group, "narrow"), &ret->narrow);
}

/* False without memory. */
static bool read_values(const struct state_reader *reader, const config_setting_t *group,
                        struct adjustment *adjustment) {
    const struct foreign **end = &adjustment->foreign;

    NODE_FOREACH(node, document_group(reader->document, group, NULL) ? group : NULL) {
        int id = board_control_id(reader->board, node_key(node)), code;

        if (!document_int(reader->document, node, 0, INT16_MAX, &code))
            continue;
        /* A name such as contrast may pass between the decoder and a described chip. */
        if (id >= 0 && (adjustment->unit_wide ||
                        board_control_channel(reader->board, id) == adjustment->channel)) {
            adjustment->values.code[id] = (int16_t)code;
            continue;
        }

        size_t size = strlen(node_key(node)) + 1;
        AUTO_FREE struct foreign *value = calloc(1, sizeof(*value) + size);

        if (!value || !ARRAY_APPEND(reader->foreign, value))
            return false;
        value->code = code;
        memcpy(value->name, node_key(node), size);
        *end = value;
        end = &TAKE(value)->next;
    }
    return true;
}

void state_read_adjustments(const struct state_reader *reader, const config_setting_t *list,
                            struct adjustments *ret) {
    struct document *document = reader->document;

    NODE_FOREACH(group, document_list(document, list) ? list : NULL) {
        struct adjustment adjustment = {.values = values_none()};

        if (!document_group(document, group,
                            KEYS("unit_wide", "channel", "format", "h_khz", "v_hz", "input",
                                 "color_system", "h_polarity", "v_polarity", "scan", "profile",
                                 "selected", "narrow", "except", "controls", "saved")))
            continue;
        document_bool(document, node_member(group, "unit_wide"), &adjustment.unit_wide);
        adjustment.saved_usec = date_read(document, node_member(group, "saved"));
        if (!adjustment.unit_wide)
            read_source(document, group, &adjustment);
        if (!read_values(reader, node_member(group, "controls"), &adjustment) ||
            !ARRAY_APPEND(ret, adjustment))
            diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
    }
}

static void read_formats(struct document *document, const config_setting_t *list,
                         int (*add)(struct calibration *, const struct format *),
                         struct calibration *ret) {
    struct format format;

    NODE_FOREACH(node, document_list(document, list) ? list : NULL) {
        int r = format_read(document, node, &format) ? add(ret, &format) : 0;

        if (r < 0)
            diagnostics_add_errno(document->diagnostics, document->name, r);
    }
}

void state_read_calibration(const struct state_reader *reader, const config_setting_t *group,
                            struct calibration *ret) {
    state_read_adjustments(reader, node_member(group, "adjustments"), &ret->saved);
    state_read_adjustments(reader, node_member(group, "selections"), &ret->selections);
    ARRAY_FOREACH(selection, &ret->selections)
        selection->selected = true;
    read_formats(reader->document, node_member(group, "learnt_formats"), calibration_learn, ret);
    read_formats(reader->document, node_member(group, "pinned_sources"), calibration_pin, ret);
}

/* An id becomes part of a file name. */
bool state_read_id(struct document *document, const config_setting_t *node, char id[DIGEST_SIZE]) {
    if (!document_string(document, node, id, DIGEST_SIZE))
        return false;
    for (char *digit = id; *digit; digit++)
        if (*digit >= 'A' && *digit <= 'F')
            *digit += 'a' - 'A';
    return !*id || strspn(id, "0123456789abcdef") == DIGEST_SIZE - 1 ||
           document_fault(document, node, "\"%s\" is not a bundle's id", id);
}

/* NULL unless the root has this group. */
static const config_setting_t *group_of(struct document *document, const char *key,
                                        const char *const *keys) {
    const config_setting_t *group = node_member(document->root, key);

    return document_group(document, group, keys) ? group : NULL;
}

static void read_deployment(const struct state_reader *reader, struct deployment *ret) {
    struct document *document = reader->document;
    const config_setting_t *list = node_member(document->root, "rollbacks");
    const config_setting_t *bundle =
        group_of(document, "bundle", KEYS("active", "expired", "unconfirmed"));

    state_read_id(document, node_member(bundle, "active"), ret->active);
    state_read_id(document, node_member(bundle, "expired"), ret->expired);
    document_bool(document, node_member(bundle, "unconfirmed"), &ret->unconfirmed);
    NODE_FOREACH(group, document_list(document, list) ? list : NULL) {
        if (ret->n_back > ret->unconfirmed) {
            document_fault(document, group, "there are too many rollbacks");
        } else if (document_group(document, group,
                                  KEYS("bundle", "forgotten", "cleared", ENTRY_LISTS))) {
            struct way_back *back = &ret->back[ret->n_back++];

            state_read_id(document, node_member(group, "bundle"), back->bundle);
            document_bool(document, node_member(group, "forgotten"), &back->forgotten);
            state_read_adjustments(reader, node_member(group, "cleared"), &back->cleared);
            entries_read(&(struct entry_reader){document, reader->board, ORIGIN_SAVED}, group,
                         &back->cleared_entries);
        }
    }
    if (ret->unconfirmed && ret->n_back == 0)
        document_fault(document, bundle, "an unconfirmed bundle has no rollback");
}

void state_read(const struct state_reader *reader, struct state *ret) {
    struct document *document = reader->document;
    const config_setting_t *panel =
        group_of(document, "panel", KEYS("input", "auto_input", "standby"));
    const config_setting_t *undo =
        group_of(document, "undo",
                 KEYS("step", "service", "offsets_only", "adjustments", "selections",
                      "learnt_formats", "pinned_sources", ENTRY_LISTS));

    document_group(document, document->root,
                   KEYS("version", "adjustments", "selections", "learnt_formats", "pinned_sources",
                        "bundle", "rollbacks", "panel", "migrated", "migrated_v2", "sealed", "undo",
                        ENTRY_LISTS, DIGEST_KEY));
    state_read_calibration(reader, document->root, &ret->calibration);
    read_deployment(reader, &ret->deployment);
    ret->panel.input = read_choice(document, node_member(panel, "input"), input_names, INPUTS);
    document_bool(document, node_member(panel, "auto_input"), &ret->panel.auto_input);
    document_bool(document, node_member(panel, "standby"), &ret->panel.standby);
    state_read_id(document, node_member(document->root, "migrated"), ret->migrated);
    ret->undo.step = read_choice(document, node_member(undo, "step"), step_names, STEPS);
    document_bool(document, node_member(undo, "service"), &ret->undo.service);
    document_bool(document, node_member(undo, "offsets_only"), &ret->undo.offsets_only);
    state_read_calibration(reader, undo, &ret->undo.before);
    entries_read(&(struct entry_reader){document, reader->board, ORIGIN_SAVED,
                                        undo ? &ret->undo.before.entries : NULL},
                 document->root, &ret->calibration.entries);
    entries_read(&(struct entry_reader){document, reader->board, ORIGIN_SAVED}, undo,
                 &ret->undo.before.entries);
    state_read_id(document, node_member(document->root, "migrated_v2"), ret->migrated_v2);
    ret->sealed_usec = date_read(document, node_member(document->root, "sealed"));
}

void foreign_pool_clear(struct foreign_pool *pool) {
    ARRAY_FOREACH(value, pool)
        free(*value);
    free(pool->items);
    *pool = (struct foreign_pool){0};
}
