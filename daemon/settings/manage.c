#include "settings/manage.h"

#include "config/literal.h"
#include "settings/internal.h"
#include "util/text.h"

/* How far a name that is to be forgotten reaches. */
enum reach {
    REACH_EXACT,
    REACH_FITTING,
    REACH_FORMAT,
};

static bool names(const struct source_name *name, enum reach reach, struct source_name other) {
    if (name->whole || other.whole || strcmp(name->text, SOURCE_UNIT) == 0 ||
        strcmp(other.text, SOURCE_UNIT) == 0)
        return strcasecmp(other.text, name->text) == 0;
    if (strcasecmp(other.source.format.name, name->source.format.name) != 0)
        return false;
    if (reach != REACH_FITTING)
        return reach == REACH_FORMAT || strcasecmp(other.text, name->text) == 0;
    return other.channel == name->channel && source_name_fits(name, &other.source) &&
           (!name->selected || (other.selected && strcasecmp(other.profile, name->profile) == 0));
}

static bool reaches(const struct source_name *name, enum reach reach, const struct record *record) {
    return names(name, reach, adjustment_name(&record->adjustment));
}

struct forgetting {
    const struct source_name *name;
    enum reach reach;
};

/* A mode is forgotten under the name of any modeline that draws its raster. */
static bool reaches_entry(const struct value_entry *entry, const void *userdata) {
    const struct forgetting *forgetting = userdata;
    const struct source_name *name = forgetting->name;
    bool for_mode = entry->key.kind == ENTRY_MODE || entry->key.kind == ENTRY_MODE_OFFSETS;

    if (for_mode && name->whole && modes_are_one(&entry->key.mode, &name->source.mode))
        return true;
    if (for_mode && forgetting->reach == REACH_EXACT)
        return false;
    return names(name, forgetting->reach, entry_name(&entry->key));
}

/* Returns how many there were. */
static size_t forget_in(struct adjustments *list, struct records records,
                        const struct source_name *name, enum reach reach) {
    size_t count = list->count;

    ARRAY_FOREACH(record, &records)
        if (reaches(name, reach, record))
            list->items[record->age].channel = CHANNELS;
    ARRAY_KEEP(adjustment, list, adjustment->channel != CHANNELS);
    return count - list->count;
}

static bool is_today(const struct ledger *ledger, const struct format *format, const char *name) {
    const struct format *today = ledger_identify(ledger, format);

    return today && strcmp(today->name, name) == 0;
}

/* False if there was nothing. */
static bool forget(struct change *change, const struct source_name *name, enum reach reach) {
    struct calibration *calibration = &change->state.calibration;
    const struct ledger *ledger = change->snapshot->ledger;
    struct records *unsaved = &change->snapshot->unsaved;
    size_t count = unsaved->count + calibration->learnt.count;

    count += forget_in(&calibration->saved, ledger->saved, name, reach);
    count += forget_in(&calibration->selections, ledger->selections, name, reach);
    count +=
        entries_remove_if(&calibration->entries, reaches_entry, &(struct forgetting){name, reach});
    count += entries_remove_if(&change->snapshot->unsaved_entries, reaches_entry,
                               &(struct forgetting){name, reach});
    ARRAY_KEEP(record, unsaved, !reaches(name, reach, record));
    if (reach == REACH_FORMAT) {
        ARRAY_KEEP(format, &calibration->learnt,
                   !is_today(ledger, format, name->source.format.name));
        ARRAY_KEEP(pin, &calibration->pinned, strcmp(pin->name, name->source.format.name) != 0);
    }
    return count > unsaved->count + calibration->learnt.count;
}

int settings_forget(struct settings *settings, const struct source sources[CHANNELS],
                    const char *source, struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_FORGET, .service = true};
    struct source_name name = {SOURCE_UNIT};
    bool unit = strcasecmp(source, SOURCE_UNIT) == 0;
    int r = unit ? 0 : source_find(settings->snapshot, sources, source, &name, error);

    if (r < 0 || (r = change_begin(settings, &change, error)) < 0)
        return r;

    bool whole =
        !source_is_current(source) && !name.whole &&
        strcmp(name.text, *name.source.format.name ? name.source.format.name : SOURCE_NONE) == 0;
    bool vague = !source_is_current(source) &&
                 (name.whole || source_fits(&(struct source){0}, &name.source));

    if (!forget(&change, &name,
                whole   ? REACH_FORMAT
                : vague ? REACH_FITTING
                        : REACH_EXACT) &&
        (name.whole || !forget(&change, &name, REACH_FITTING)))
        return error_set(error, ERROR_NOTHING_TO_DO,
                         "nothing is stored for %s; `rasterctl adjustments` lists what is",
                         TEXT_ESCAPED(name.text));
    return change_apply(&change, error);
}

static void rename_adjustments(const struct ledger *ledger, struct adjustments *list,
                               const struct format *format, const char *name) {
    ARRAY_FOREACH(adjustment, list)
        if (is_today(ledger, &adjustment->source.format, format->name))
            name_copy(adjustment->source.format.name, name);
}

/* False if it is not among the learnt ones there. */
static bool rename_in(const struct ledger *ledger, struct calibration *calibration,
                      const struct format *format, const char *name) {
    rename_adjustments(ledger, &calibration->saved, format, name);
    rename_adjustments(ledger, &calibration->selections, format, name);
    ARRAY_FOREACH(pin, &calibration->pinned)
        if (strcmp(pin->name, format->name) == 0)
            name_copy(pin->name, name);
    ARRAY_FOREACH(learnt, &calibration->learnt)
        if (is_today(ledger, learnt, format->name)) {
            name_copy(learnt->name, name);
            return true;
        }
    return false;
}

/* Files lose the blanks at the ends of a string. */
static bool ends_in_blank(const char *name) {
    for (; *name; name++)
        if (literal_blank_length(name) == strlen(name))
            return true;
    return false;
}

static int check_name(const struct ledger *ledger, const struct format *format, const char *name,
                      struct error *error) {
    const struct format *other = ledger_find_format(ledger, name);
    size_t length = strlen(name);

    if (length == 0 || length >= NAME_SIZE || !text_is_clean(name, length) || strchr(name, '/') ||
        literal_blank_length(name) || ends_in_blank(name))
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "a format's name is 1 to %d bytes of text, with no / and no space at "
                         "either end",
                         NAME_SIZE - 1);
    if ((other && strcmp(other->name, format->name) != 0) || source_is_current(name) ||
        strcasecmp(name, SOURCE_UNIT) == 0 || strcasecmp(name, SOURCE_NONE) == 0)
        return error_set(error, ERROR_INVALID_ARGUMENT, "the name \"%s\" is taken", name);
    return 0;
}

int settings_name_format(struct settings *settings, const struct source sources[CHANNELS],
                         const char *format, const char *name, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    const struct ledger *ledger = settings->snapshot->ledger;
    struct source_name old;
    int r = source_find(settings->snapshot, sources, format, &old, error);

    if (r < 0)
        return r;

    struct format renamed = old.source.format;

    if (!format_is_ad_hoc(&renamed))
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "%s is not a learnt format, so it keeps its name",
                         old.whole ? TEXT_ESCAPED(old.text) : renamed.name);
    if ((r = check_name(ledger, &renamed, name, error)) < 0 ||
        (r = change_begin(settings, &change, error)) < 0)
        return r;
    name_copy(renamed.name, name);
    rename_in(ledger, &change.state.undo.before, &old.source.format, name);
    if (!rename_in(ledger, &change.state.calibration, &old.source.format, name))
        change_check(&change, calibration_learn(&change.state.calibration, &renamed));
    return change_apply(&change, error);
}

int settings_undo(struct settings *settings, const struct source sources[CHANNELS],
                  enum scope scope, const char **ret_what, struct error *error) {
    AUTO_CHANGE struct change change = {0};
    const struct undo *undo = &settings->state.undo;
    const char *what = step_names[undo->step];
    int r;

    if (!undo->step)
        return error_set(error, ERROR_NOTHING_TO_DO, "there is nothing to undo");
    if (undo->step == STEP_RESTORE)
        return error_set(error, ERROR_NOT_SUPPORTED,
                         "the last step was a restore; run `rasterctl restore --undo`");
    if (!undo->offsets_only &&
        (r = settings_check_seal(settings, scope, "undo a change to the calibration", error)) < 0)
        return r;
    if (scope != SCOPE_SERVICE && undo->service)
        return error_set(
            error, ERROR_SERVICE_CONTROL,
            "only service may undo the last %s, since that changes more than the viewer's controls",
            what);
    if ((r = change_begin(settings, &change, error)) < 0)
        return r;
    state_undo(&change.state);
    if ((r = change_apply(&change, error)) == 0)
        *ret_what = what;
    return r;
}

/* Those that a deployment cleared go too, or a rollback would bring them back. */
static int clear(struct settings *settings, enum step step, struct error *error) {
    AUTO_CHANGE struct change change = {.step = step, .service = true};
    struct state *state = &change.state;
    bool keeps = step == STEP_CLEAR;
    int r = change_begin(settings, &change, error);

    if (r < 0)
        return r;
    for (size_t i = 0; i < state->deployment.n_back; i++)
        state->deployment.back[i].forgotten = state->deployment.back[i].cleared.count +
                                                  state->deployment.back[i].cleared_entries.count >
                                              0;
    ARRAY_KEEP(saved, &state->calibration.saved, keeps && saved->unit_wide);
    ARRAY_KEEP(record, &change.snapshot->unsaved, keeps && record->adjustment.unit_wide);
    entries_clear(&state->calibration.entries);
    entries_clear(&change.snapshot->unsaved_entries);
    if (!keeps) {
        calibration_clear(&state->calibration);
        state->panel = (struct panel){.standby = state->panel.standby};
    }
    return change_apply(&change, error);
}

int settings_clear_adjustments(struct settings *settings, struct error *error) {
    return clear(settings, STEP_CLEAR, error);
}

int settings_factory_reset(struct settings *settings, struct error *error) {
    return clear(settings, STEP_FACTORY_RESET, error);
}
