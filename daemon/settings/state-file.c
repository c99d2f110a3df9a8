/* The text of state.conf. A key that an older release would not know needs a new version. */
#include <errno.h>
#include <limits.h>

#include "board/control-values.h"
#include "config/digest.h"
#include "settings/profile-file.h"
#include "settings/state.h"
#include "settings/store.h"
#include "util/text.h"

#define UNKNOWN "unknown" /* stands for value 0 of a trait */

static const char *const channel_names[CHANNELS] = {"main", "decoder"};

static void write_subject(FILE *out, enum channel channel, const char *format,
                          const char *profile) {
    string_write(out, " ", "channel", channel_names[channel]);
    string_write(out, " ", "format", format);
    string_write(out, " ", "profile", profile);
}

static void write_variants(FILE *out, uint32_t variants) {
    if (variants == 0)
        fputs(" selected = true;", out);
    if (variants == 0 || variants == VARIANTS_ALL)
        return;
    fputs("\n    except = {", out);
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        const struct trait_type *type = &trait_types[trait];
        bool any = false;

        for (int value = 0; value < type->count; value++) {
            if (variants & VARIANT_BIT(trait, value))
                continue;
            if (!any)
                fprintf(out, " %s = [", type->key);
            fprintf(out, "%s \"%s\"", any ? "," : "", value ? type->names[value] : UNKNOWN);
            any = true;
        }
        fputs(any ? " ];" : "", out);
    }
    fputs(" };", out);
}

static void write_trims(FILE *out, const struct board *board, const char *key,
                        const struct trims *trims) {
    fprintf(out, "%s = (", key);
    ARRAY_FOREACH(trim, trims) {
        fputs(trim == trims->items ? "\n  {" : ",\n  {", out);
        if (trim->unit_wide) {
            fputs(" unit_wide = true;", out);
        } else {
            write_subject(out, trim->channel, trim->format, trim->profile);
            write_variants(out, trim->variants);
        }
        fputs("\n    controls = {", out);
        values_write(out, board, &trim->values, " ", false);
        fprintf(out, "%s }; }", trim->foreign ? trim->foreign : "");
    }
    fputs("\n);\n", out);
}

static void write_choices(FILE *out, const struct saved_state *state) {
    fputs("selections = (", out);
    ARRAY_FOREACH(choice, &state->choices) {
        fputs(choice == state->choices.items ? "\n  {" : ",\n  {", out);
        write_subject(out, choice->channel, choice->format, choice->profile);
        if (choice->h_polarity)
            string_write(out, " ", "h_polarity", polarity_names[choice->h_polarity]);
        if (choice->v_polarity)
            string_write(out, " ", "v_polarity", polarity_names[choice->v_polarity]);
        fputs(" }", out);
    }
    fputs("\n);\n", out);
}

char *state_format(const struct board *board, const struct saved_state *state) {
    const struct deployment *deployment = &state->deployment;
    CLEANUP(text_stream_clear) struct text_stream stream = {0};

    if (text_stream_open(&stream) < 0)
        return NULL;

    FILE *out = stream.file;

    store_write_heading(out, "This unit's adjustments, selected profiles and learnt formats");
    write_trims(out, board, "adjustments", &state->trims);
    if (state->cleared.count > 0)
        write_trims(out, board, "cleared_adjustments", &state->cleared);
    write_choices(out, state);
    fputs("learnt_formats = (", out);
    ARRAY_FOREACH(format, &state->learnt) {
        fputs(format == state->learnt.items ? "\n" : ",\n", out);
        format_write(out, format);
    }
    string_write(out, "\n);\nbundle = { ", "active", deployment->active);
    if (deployment->can_roll_back)
        string_write(out, " ", "previous", deployment->previous);
    fputs(deployment->unconfirmed ? " unconfirmed = true; };\n" : " };\n", out);
    return text_stream_take(&stream);
}

static void read_subject(struct document *document, const config_setting_t *group,
                         enum channel *channel, char format[NAME_SIZE], char profile[NAME_SIZE]) {
    int index = 0;

    document_choice(document, document_require(document, group, "channel"), channel_names, CHANNELS,
                    &index);
    *channel = index;
    document_string(document, document_require(document, group, "format"), format, NAME_SIZE);
    document_string(document, document_require(document, group, "profile"), profile, NAME_SIZE);
}

static uint32_t read_variants(struct document *document, const config_setting_t *group) {
    const config_setting_t *except = node_member(group, "except");
    uint32_t variants = VARIANTS_ALL;
    bool selected = false;

    document_bool(document, node_member(group, "selected"), &selected);
    document_group(document, except, KEYS("input", "color_system", "h_polarity", "v_polarity"));
    for (enum trait trait = 0; trait < TRAITS; trait++) {
        const struct trait_type *type = &trait_types[trait];
        const config_setting_t *list = node_member(except, type->key);
        char name[NAME_SIZE];

        NODE_FOREACH(item, document_list(document, list) ? list : NULL)
            if (document_string(document, item, name, sizeof(name)))
                variants &= ~VARIANT_BIT(trait, signal_name_find(type->names, type->count, name));
    }
    return selected ? 0 : variants;
}

/* False without memory. */
static bool read_values(struct document *document, const struct board *board,
                        const config_setting_t *group, struct trim *trim,
                        struct foreign_texts *texts) {
    CLEANUP(text_stream_clear) struct text_stream foreign = {0};

    NODE_FOREACH(node, document_group(document, group, NULL) ? group : NULL) {
        int id = board_control_id(board, node_key(node)), code;

        if (!document_int(document, node, 0, UINT8_MAX, &code))
            continue;
        if (id >= 0)
            trim->values.code[id] = (int16_t)code;
        else if (foreign.file || text_stream_open(&foreign) == 0)
            fprintf(foreign.file, " %s = %d;", node_key(node), code);
        else
            return false;
    }
    if (!foreign.file)
        return true;

    AUTO_FREE char *text = text_stream_take(&foreign);

    if (!text || !ARRAY_APPEND(texts, text))
        return false;
    trim->foreign = TAKE(text);
    return true;
}

static const config_setting_t *list_of(struct document *document, const char *key, int limit) {
    const config_setting_t *list = node_member(document->root, key);

    if (!document_list(document, list))
        return NULL;
    if (config_setting_length(list) <= limit)
        return list;
    document_fault(document, list, "more than the limit of %d %s", limit, key);
    return NULL;
}

static bool read_trims(struct document *document, const struct board *board, const char *key,
                       struct trims *trims, struct foreign_texts *texts) {
    NODE_FOREACH(group, list_of(document, key, TRIMS_MAX)) {
        struct trim trim = {.values = values_none()};

        if (!document_group(document, group,
                            KEYS("unit_wide", "channel", "format", "profile", "selected", "except",
                                 "controls")))
            continue;
        document_bool(document, node_member(group, "unit_wide"), &trim.unit_wide);
        if (!trim.unit_wide) {
            read_subject(document, group, &trim.channel, trim.format, trim.profile);
            trim.variants = read_variants(document, group);
        }
        if (!read_values(document, board, node_member(group, "controls"), &trim, texts) ||
            !ARRAY_APPEND(trims, trim))
            return false;
    }
    return true;
}

static enum polarity read_polarity(struct document *document, const config_setting_t *node) {
    int index = POLARITY_UNKNOWN;

    document_choice(document, node, polarity_names, POLARITIES, &index);
    return index;
}

static bool read_choices(struct document *document, struct saved_state *state) {
    NODE_FOREACH(group, list_of(document, "selections", CHOICES_MAX)) {
        struct choice choice = {0};

        if (!document_group(document, group,
                            KEYS("channel", "format", "profile", "h_polarity", "v_polarity")))
            continue;
        read_subject(document, group, &choice.channel, choice.format, choice.profile);
        choice.h_polarity = read_polarity(document, node_member(group, "h_polarity"));
        choice.v_polarity = read_polarity(document, node_member(group, "v_polarity"));
        if (!ARRAY_APPEND(&state->choices, choice))
            return false;
    }
    return true;
}

static bool read_learnt(struct document *document, struct saved_state *state) {
    struct format format;

    NODE_FOREACH(group, list_of(document, "learnt_formats", LEARNT_MAX)) {
        if (!format_read(document, group, &format))
            continue;
        format.origin = FORMAT_LEARNT;
        if (state_learn(state, &format) < 0)
            return false;
    }
    return true;
}

/* An id becomes part of a file name. */
static bool read_id(struct document *document, const config_setting_t *node,
                    char id[BUNDLE_ID_SIZE]) {
    if (!document_string(document, node, id, BUNDLE_ID_SIZE))
        return false;
    for (char *digit = id; *digit; digit++)
        if (*digit >= 'A' && *digit <= 'F')
            *digit += 'a' - 'A';
    return !*id || strspn(id, "0123456789abcdef") == BUNDLE_ID_SIZE - 1 ||
           document_fault(document, node, "\"%s\" is not a bundle's id", id);
}

void state_read(struct document *document, const struct board *board, struct saved_state *state,
                struct foreign_texts *texts) {
    const config_setting_t *bundle = node_member(document->root, "bundle");
    struct deployment *deployment = &state->deployment;

    document_group(document, document->root,
                   KEYS("version", "adjustments", "cleared_adjustments", "selections",
                        "learnt_formats", "bundle", DIGEST_KEY));
    if (!read_trims(document, board, "adjustments", &state->trims, texts) ||
        !read_trims(document, board, "cleared_adjustments", &state->cleared, texts) ||
        !read_choices(document, state) || !read_learnt(document, state))
        diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
    if (!document_group(document, bundle, KEYS("active", "previous", "unconfirmed")))
        return;
    read_id(document, node_member(bundle, "active"), deployment->active);
    deployment->can_roll_back =
        read_id(document, node_member(bundle, "previous"), deployment->previous);
    document_bool(document, node_member(bundle, "unconfirmed"), &deployment->unconfirmed);
}
