/* ListAdjustments: all that was set on this unit, by source, mode and title. */
#include <errno.h>

#include "dbus/call.h"
#include "dbus/long-list.h"
#include "settings/manage.h"

/* Leaves the list in `data`, and its length in `number`. */
static int list_adjustments(struct job *job) {
    struct listed_source *list = NULL;
    size_t count = 0;
    int r = settings_list_adjustments(job->core->settings, &list, &count, &job->error);

    job->data = list;
    job->number = (int)count;
    return r;
}

static void write_values_entry(struct writer *writer, const struct board *board, const char *key,
                               const struct values *values) {
    writer_open_entry(writer, key, "a{si}");
    writer_values(writer, board, values);
    writer_close_entry(writer);
}

static void write_saved(struct writer *writer, const struct board *board,
                        const struct listed_source *listed) {
    writer_open_entry(writer, "saved", "a{si}");
    writer_open(writer, 'a', "{si}");
    FOREACH_CONTROL(id, board)
        if (listed->saved.code[id] != VALUE_UNSET)
            writer_append(writer, "{si}", board_control(board, id)->name, listed->saved.code[id]);
    for (const struct foreign *const *value = listed->foreign; *value; value++)
        writer_append(writer, "{si}", (*value)->name, (*value)->code);
    writer_close(writer);
    writer_close_entry(writer);
}

static void open_row(struct writer *writer, const struct source_name *name) {
    writer_open(writer, 'a', "{sv}");
    writer_text_entry(writer, "source", name->text);
    writer_text_entry(writer, "format", name->source.format.name);
    writer_entry(writer, "input", "s", input_names[name->source.input]);
    writer_entry(writer, "h_polarity", "s", polarity_names[name->source.h_polarity]);
    writer_entry(writer, "v_polarity", "s", polarity_names[name->source.v_polarity]);
    writer_entry(writer, "color_system", "s", color_system_names[name->source.color_system]);
    writer_entry(writer, "scan", "s", scan_names[name->source.scan]);
    writer_entry(writer, "decoder", "b", name->channel == CHANNEL_DECODER);
}

static void write_source(struct writer *writer, const struct board *board,
                         const struct listed_source *listed) {
    const struct source_name *name = &listed->name;
    struct values shown = listed->shown;

    FOREACH_CONTROL(id, board)
        if (listed->saved.code[id] == VALUE_UNSET && listed->unsaved.code[id] == VALUE_UNSET)
            shown.code[id] = VALUE_UNSET;

    open_row(writer, name);
    writer_text_entry(writer, "profile", name->profile);
    writer_entry(writer, "selected", "b", name->selected);
    writer_entry(writer, "unit_wide", "b", listed->unit_wide);
    write_saved(writer, board, listed);
    write_values_entry(writer, board, "unsaved", &listed->unsaved);
    write_values_entry(writer, board, "shown", &shown);
    writer_entry(writer, "reached", "b", !listed->unreached);
    writer_entry(writer, "reason", "s", listed->unreached ? listed->unreached : "");
    writer_entry(writer, "layer", "s", "calibration");
    writer_entry(writer, "saved_usec", "t", listed->saved_usec);
    writer_close(writer);
}

/* `entry` may be NULL. */
static void write_numbers(struct writer *writer, const struct board *board, const char *key,
                          const struct value_entry *entry) {
    writer_open_entry(writer, key, "a{si}");
    writer_open(writer, 'a', "{si}");
    for (size_t i = 0; entry && i < entry->count; i++)
        writer_append(writer, "{si}", board_control(board, entry->items[i].id)->name,
                      entry->items[i].number);
    writer_close(writer);
    writer_close_entry(writer);
}

static void write_mode_shown(struct writer *writer, const struct board *board,
                             const struct value_entry *saved, const struct value_entry *unsaved) {
    struct numbers numbers = entry_numbers(saved);

    entry_overlay(unsaved, &numbers);

    struct values shown = numbers_as_values(&numbers);

    FOREACH_CONTROL(id, board)
        if (shown.code[id] != VALUE_UNSET)
            shown.code[id] =
                CLAMP(shown.code[id], board->limits.min.code[id], board->limits.max.code[id]);
    write_values_entry(writer, board, "shown", &shown);
}

/* One of the two may be NULL. */
static void write_entry(struct writer *writer, const struct board *board,
                        const struct value_entry *saved, const struct value_entry *unsaved) {
    const struct entry_key *key = saved ? &saved->key : &unsaved->key;
    struct source_name name = entry_name(key);
    bool codes = key->kind == ENTRY_MODE,
         reached = board->fit || !(codes || key->kind == ENTRY_MODE_OFFSETS);

    open_row(writer, &name);
    writer_entry(writer, "profile", "s", "");
    writer_entry(writer, "selected", "b", false);
    writer_entry(writer, "unit_wide", "b", key->unit_wide);
    write_numbers(writer, board, "saved", codes ? saved : NULL);
    write_numbers(writer, board, "unsaved", codes ? unsaved : NULL);
    write_mode_shown(writer, board, codes ? saved : NULL, codes ? unsaved : NULL);
    writer_entry(writer, "reached", "b", reached);
    writer_entry(writer, "reason", "s", reached ? "" : "host.fit is off");
    writer_entry(writer, "layer", "s", codes ? "calibration" : "offsets");
    writer_entry(writer, "saved_usec", "t", saved ? saved->notes.saved_usec : 0);
    if (key->kind == ENTRY_TITLE)
        writer_entry(writer, "title", "s", key->name);
    if (!codes) {
        write_numbers(writer, board, "offsets", saved);
        write_numbers(writer, board, "unsaved_offsets", unsaved);
    }
    writer_close(writer);
}

/* The sources, then the saved entries, and then those that are only unsaved. */
static bool write_row_at(struct writer *writer, const struct list_moment *moment, size_t index) {
    const struct list_rows *rows = &moment->rows;
    const struct entries *saved = snapshot_entries(rows->snapshot, true);
    const struct entries *unsaved = snapshot_entries(rows->snapshot, false);
    const struct listed_source *sources = rows->items;
    size_t in_saved = index - rows->count, in_unsaved = in_saved - saved->count;

    if (index < rows->count)
        write_source(writer, moment->board, &sources[index]);
    else if (in_saved < saved->count)
        write_entry(writer, moment->board, saved->items[in_saved],
                    entries_find(unsaved, &saved->items[in_saved]->key));
    else if (in_unsaved >= unsaved->count)
        return false;
    else if (!entries_find(saved, &unsaved->items[in_unsaved]->key))
        write_entry(writer, moment->board, NULL, unsaved->items[in_unsaved]);
    return true;
}

static void listed(struct call *call) {
    struct job *job = &call->job;
    struct list_rows rows = {TAKE(job->snapshot), job->data, (size_t)job->number};

    if (job->result >= 0 &&
        long_list_take_over(call->server, call->message, write_row_at, rows) < 0)
        job->result = error_set_errno(&job->error, ERROR_FAILED, -ENOMEM, "out of memory");
    if (job->result < 0)
        call_reply(call);
    else
        sd_bus_message_unref(TAKE(call->message)); /* the list replies, and closes the call */
}

int method_list_adjustments(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    static const struct step steps[] = {
        {ON_WORKER, list_adjustments}, {ON_WORKER, step_take_snapshot}, {0}};

    return call_start(userdata, message, &(struct job){steps}, listed);
}
