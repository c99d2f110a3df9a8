#include "deploy/export-heading.h"

#include "settings/internal.h"
#include "util/text.h"

#define LISTED_MAX 50

struct heading {
    FILE *out;
    size_t lines;
};

static void PRINTF(2, 3) leave_out(struct heading *heading, const char *format, ...) {
    va_list args;

    if (heading->lines++ >= LISTED_MAX)
        return;
    fputs(EXPORT_LEFT_OUT, heading->out);
    va_start(args, format);
    vfprintf(heading->out, format, args);
    va_end(args);
    fputs(".\n", heading->out);
}

/* A bundle holds what sources get now, and what is saved in a profile for that profile's format. */
static bool is_exported(const struct ledger *ledger, const struct record *record) {
    const struct adjustment *saved = &record->adjustment;
    const struct profile *home = record->home;
    struct serving serving = serving_for(ledger, saved->channel, &saved->source);
    struct values own = serving_own_values(&serving, record);

    return saved->unit_wide || !values_empty(&own) ||
           (home && profile_serves_one_format(home) && !saved->narrow &&
            strcmp(home->format->name, saved->source.format.name) == 0);
}

static void check_saved(struct heading *heading, const struct ledger *ledger,
                        const struct record *record) {
    struct source_name name = adjustment_name(&record->adjustment);

    if (!is_exported(ledger, record))
        leave_out(heading, "what is saved for %s, since another profile serves that source now",
                  name.text);
    else if (!*record->adjustment.source.format.name && !record->adjustment.unit_wide)
        leave_out(heading, "what was saved while there was no source");
    for (const struct foreign *value = record->adjustment.foreign; value; value = value->next)
        leave_out(heading, "%s of %s, since the board file has no such control", value->name,
                  name.text);
}

char *export_heading(const struct snapshot *snapshot, bool whole_unit) {
    CLEANUP(text_stream_clear) struct text_stream stream = {0};
    const struct ledger *ledger = snapshot->ledger;
    int h_free_run = ledger->catalog->board->h_free_run;

    if (text_stream_open(&stream) < 0)
        return NULL;

    struct heading heading = {stream.file};

    fputs("# Exported by rasterd: one unit's profiles, with its saved adjustments.\n"
          "# It is a bundle, which the next one replaces. For a backup, use `rasterctl backup`.\n",
          heading.out);
    if (!whole_unit && h_free_run >= 0 &&
        records_unit_wide(ledger->saved).code[h_free_run] != VALUE_UNSET)
        leave_out(&heading, "the free-running frequency, which was measured on this unit");
    if (snapshot_has_unsaved(snapshot))
        leave_out(&heading, "the adjustments that are not saved");
    ARRAY_FOREACH(record, &ledger->saved)
        check_saved(&heading, ledger, record);
    ARRAY_FOREACH(entry, &ledger->entries)
        if ((*entry)->notes.foreign)
            leave_out(&heading, "values of %s, since the board file has no such controls",
                      TEXT_ESCAPED(entry_name(&(*entry)->key).text));
    ARRAY_FOREACH(record, &ledger->selections)
        if (format_is_ad_hoc(&record->adjustment.source.format))
            leave_out(&heading,
                      "the selection of \"%s\" for %s, which keeps its values, but can take no "
                      "other format's profile once a bundle defines it",
                      record->adjustment.profile, record->adjustment.source.format.name);
    if (heading.lines > LISTED_MAX)
        fprintf(heading.out, EXPORT_LEFT_OUT "%zu more such things.\n", heading.lines - LISTED_MAX);
    return text_stream_take(&stream);
}
