/* Copying one source's geometry to another. */
#include "board/control-values.h"
#include "settings/internal.h"
#include "settings/manage.h"

/* Whether it may supply what the name leaves out. An announced 240p is not what "480i" means. */
static bool completes(const struct source *source, const struct source_name *name) {
    return source_name_fits(name, source) &&
           !(name->source.format.alias && !name->source.scan && source->scan == SCAN_PROGRESSIVE);
}

/* Fills in what the name leaves out, for a copy. */
static int serve(const struct snapshot *snapshot, const struct source sources[CHANNELS],
                 const char *text, struct source_name *name, struct serving *ret,
                 struct error *error) {
    const struct ledger *ledger = snapshot->ledger;
    const struct board *board = ledger->catalog->board;
    int r = source_find(snapshot, sources, text, name, error);

    if (r < 0)
        return r;
    if (name->whole && name->source.mode.h_hz == 0)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "a title has only offsets, which cannot be copied");
    if (name->whole) {
        struct source mode =
            source_is_current(text) ? *sources : source_of_mode(ledger, &name->source.mode);

        mode.title = NULL;
        *ret = serving_for(ledger, CHANNEL_MAIN, &mode);
        return serving_is_mode(ret) ? 0
                                    : error_set(error, ERROR_NOT_SUPPORTED,
                                                "%s is a mode, but host.fit is off", name->text);
    }

    struct records records = records_for(ledger->saved, name->source.format.name);
    const struct profile *profile = catalog_find(ledger->catalog, name->profile);
    struct source source = name->source;
    bool stored = false, known = false;

    if (!source.input && board->n_inputs > 0)
        source.input = source.scan ? board->host_input : board->inputs[0];
    ARRAY_FOREACH(record, &records)
        if (record->adjustment.channel == CHANNEL_MAIN &&
            completes(&record->adjustment.source, name)) {
            source = record->adjustment.source;
            stored = true;
            known |= strcasecmp(record->adjustment.profile, name->profile) == 0;
        }
    if (strcmp(sources->format.name, source.format.name) == 0 && completes(sources, name))
        source = *sources;
    source.mode = (struct mode){0};
    source.title = NULL;
    if (name->channel != CHANNEL_MAIN || !*source.format.name)
        return error_set(error, ERROR_INVALID_ARGUMENT, "%s has no geometry", name->text);
    if (!source_occurs(board, CHANNEL_MAIN, &source, TRAIT_BIT(TRAIT_INPUT)) && !stored)
        return error_set(
            error, ERROR_UNKNOWN_INPUT,
            "%s cannot occur: its input is not wired, or cannot have that colour system or scan",
            name->text);
    if (name->selected && !known && !source_is_current(text) &&
        !(profile && profile_is_selectable(profile, &source)))
        return error_set(error, ERROR_UNKNOWN_PROFILE, "%s has no profile \"%s\"",
                         source.format.name, name->profile);
    *ret = name->selected ? serving_under(ledger, CHANNEL_MAIN, &source, name->profile)
                          : serving_for(ledger, CHANNEL_MAIN, &source);
    return 0;
}

static bool shapes_raster(const struct board *board, int id) {
    const char *group = board_control(board, id)->group;

    if (board_described(board, id))
        return strcmp(group, "position") == 0 || strcmp(group, "shape") == 0;
    return board_control_chip(board, id)->role == ROLE_DEFLECTION;
}

/* The viewer's controls of the raster, each correction with its enable, and the described ones. */
static struct values geometry(const struct board *board, enum scope scope) {
    struct values allowed = scope_controls(board, scope), controls = values_none();

    FOREACH_CONTROL(id, board) {
        const struct control *control = board_control(board, id);
        int enable = control->enable ? board_control_id(board, control->enable) : -1;

        if (!shapes_raster(board, id) || control->flags & CONTROL_UNIT_WIDE ||
            (control->flags & CONTROL_SERVICE && enable < 0 && !board_described(board, id)))
            continue;
        controls.code[id] = allowed.code[id];
        if (enable >= 0)
            controls.code[enable] = allowed.code[enable];
    }
    return controls;
}

static int copy(struct change *change, const struct serving *from, const struct serving *to,
                const struct values *which, struct error *error) {
    const struct board *board = &change->settings->board;
    struct limits limits = board_limits_for(board, &to->source.format);
    struct resolution shown;
    struct calibrated had;

    snapshot_show(change->snapshot, from, &shown);

    struct values wanted = values_take(&shown.values, which);

    FOREACH_CONTROL(id, board) {
        int r = wanted.code[id] == VALUE_UNSET
                    ? 0
                    : board_check_value(board, &limits, id, wanted.code[id], error);

        if (r < 0)
            return r;
    }
    serving_calibrated(to, change->snapshot->factory, &had);

    /* A mode that lacked a value would get it by fit, which may change. */
    struct values missing = serving_is_mode(to) ? wanted
                                                : stated_missing(change->snapshot->ledger->catalog,
                                                                 &had.stated, &wanted);

    change_check(change, snapshot_take_unsaved(change->snapshot, to, which, NULL));
    change_drop_offsets(change, to, which);
    change_save(change, to, &missing);
    return 0;
}

int settings_copy(struct settings *settings, const struct source sources[CHANNELS],
                  const char *from, const char *to, bool with_b_plus, enum scope scope,
                  struct error *error) {
    AUTO_CHANGE struct change change = {.step = STEP_COPY, .calibrates = true};
    struct values which = geometry(&settings->board, scope);
    struct source_name names[2];
    struct serving servings[2] = {{settings->snapshot->ledger}, {settings->snapshot->ledger}};
    int r;

    if (!board_has(&settings->board, ROLE_DEFLECTION))
        return error_set(error, ERROR_NOT_SUPPORTED, "this board has no geometry to copy");
    if (with_b_plus && scope != SCOPE_SERVICE)
        return error_set(error, ERROR_SERVICE_CONTROL, "only service may copy B+");
    if ((r = settings_check_seal(settings, scope, "copy a calibration", error)) < 0 ||
        (r = serve(settings->snapshot, sources, from, &names[0], &servings[0], error)) < 0 ||
        (r = serve(settings->snapshot, sources, to, &names[1], &servings[1], error)) < 0 ||
        (r = change_begin(settings, &change, error)) < 0)
        return r;
    if (strcmp(names[0].text, names[1].text) == 0)
        return error_set(error, ERROR_INVALID_ARGUMENT, "%s cannot be copied to itself",
                         names[0].text);
    if (with_b_plus)
        which.code[settings->board.b_plus] = 0;
    if ((r = copy(&change, &servings[0], &servings[1], &which, error)) < 0)
        return r;
    return change_apply(&change, error);
}
