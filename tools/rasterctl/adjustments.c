/* The commands that look after what is saved, for every source. */
#include <string.h>

#include "commands.h"

int run_adjustments(struct ctl *ctl) {
    return query(ctl, rasterd_list_adjustments, "adjustments");
}

static void add_values(struct table *table, json_object *entry) {
    json_object *saved = member(entry, "saved"), *unsaved = member(entry, "unsaved");

    json_object_object_foreach(member(entry, "shown"), control, shown) {
        json_object *wanted = member(unsaved, control) ?: member(saved, control);
        bool overruled = bool_of(entry, "reached") && !json_object_equal(shown, wanted);
        AUTO_FREE char *note = text_format("shows %d", json_object_get_int(shown));

        TABLE_ROW(table, "", control, text_of(saved, control), text_of(unsaved, control),
                  overruled ? note : "");
    }
    json_object_object_foreach(saved, lost, code)
        if (code && !member(member(entry, "shown"), lost))
            TABLE_ROW(table, "", lost, text_of(saved, lost), "", "kept; no such control now");
}

static char *offset_text(json_object *offsets, const char *control) {
    return member(offsets, control) ? text_format("%+d", (int)int_of(offsets, control))
                                    : must(strdup(""));
}

static void add_offset(struct table *table, json_object *entry, const char *control) {
    AUTO_FREE char *saved = offset_text(member(entry, "offsets"), control);
    AUTO_FREE char *unsaved = offset_text(member(entry, "unsaved_offsets"), control);

    TABLE_ROW(table, "", control, saved, unsaved, "");
}

static void add_offsets(struct table *table, json_object *entry) {
    json_object_object_foreach(member(entry, "offsets"), control, saved)
        if (saved)
            add_offset(table, entry, control);
    json_object_object_foreach(member(entry, "unsaved_offsets"), other, unsaved)
        if (unsaved && !member(member(entry, "offsets"), other))
            add_offset(table, entry, other);
}

static char *describe(json_object *entry) {
    const char *profile = text_of(entry, "profile");

    if (!bool_of(entry, "reached"))
        return text_format("not in use: %s", text_of(entry, "reason"));
    if (text_is(entry, "layer", "offsets"))
        return text_format("offsets");
    if (!*text_of(entry, "format") && *text_of(entry, "scan"))
        return text_format("mode");
    if (bool_of(entry, "unit_wide"))
        return text_format("for every source");
    if (!*profile)
        return text_format("no profile");
    return text_format("profile %s%s", profile, bool_of(entry, "selected") ? ", selected" : "");
}

void show_adjustments(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *entry;

    if (length(member(result, "adjustments")) == 0) {
        puts("There are no adjustments.");
        return;
    }
    TABLE_ROW(&table, "SOURCE", "CONTROL", "SAVED", "UNSAVED", "NOTE");
    FOR_EACH(entry, member(result, "adjustments")) {
        AUTO_FREE char *note = describe(entry);

        TABLE_ROW(&table, text_of(entry, "source"), "", "", "", note);
        add_values(&table, entry);
        if (text_is(entry, "layer", "offsets"))
            add_offsets(&table, entry);
    }
    table_print(&table, "");
}

static rasterd_value *with_b_plus(void) {
    rasterd_value *options = NULL;
    int r = rasterd_dict_new(&options);

    if (r >= 0)
        r = rasterd_dict_set_bool(options, "b_plus", true);
    return must(r < 0 ? NULL : options);
}

int run_copy(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *options = ctl->option[OPTION_B_PLUS] ? with_b_plus() : NULL;
    const char *from = ctl->args[0], *to = ctl->args[1];
    int r = rasterd_copy(ctl->client, RASTERD_LEVEL_SERVICE, from, to, options);

    if (denied(ctl) && !options)
        r = rasterd_copy(ctl->client, RASTERD_LEVEL_ADJUST, from, to, NULL);
    return called(ctl, r);
}

int run_forget(struct ctl *ctl) {
    return called(ctl, rasterd_forget(ctl->client, ctl->args[0]));
}

int run_name(struct ctl *ctl) {
    return called(ctl, rasterd_name_format(ctl->client, ctl->args[0], ctl->args[1]));
}

int run_undo(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *undone = NULL;
    int r = rasterd_undo(ctl->client, RASTERD_LEVEL_SERVICE, &undone);

    /* The daemon cannot take a restore back alone, since that changes files. */
    if (rasterd_error_is(rasterd_client_error(ctl->client), RASTERD_ERROR("NotSupported"))) {
        ctl->option[OPTION_UNDO] = "";
        put_string(ctl->result, "undone", "restore");
        return run_restore(ctl);
    }
    if (denied(ctl))
        r = rasterd_undo(ctl->client, RASTERD_LEVEL_ADJUST, &undone);
    if (r >= 0)
        put(ctl->result, "undone", from_value(undone));
    return called(ctl, r);
}

void show_undo(const struct ctl *ctl, json_object *result) {
    if (ctl->option[OPTION_UNDO])
        show_restore(ctl, result);
    else
        print_line("Took back the last %s.", text_of(result, "undone"));
}

int run_factory_reset(struct ctl *ctl) {
    return called(ctl, rasterd_factory_reset(ctl->client));
}

void show_factory_reset(const struct ctl *ctl, json_object *result) {
    puts("This unit was reset. Until the next save, `rasterctl undo` brings its values back.");
}
