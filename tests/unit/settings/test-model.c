/* The settings against the reference, over seeded sequences of all that people and files do. */
#include "profiles/match.h"
#include "reference.h"
#include "rig.h"
#include "util/text.h"

#define RUNS 40
#define STEPS 80
#define VARIANTS 8 /* only the host's input has scans */
#define SOURCES (REF_FORMATS * VARIANTS)

static const char *const format_names[] = {"480i", "480p", "720x400@70", "cab"};
static const char *const control_names[] = {"b_plus", "v_size", "gain", "tilt", "h_free_run"};
static const char *const profile_names[] = {"a", "b", "c", "d", "e", "f", "g"};

struct run {
    struct rig *rig;
    unsigned number, seed;
    const char *doing;
    struct ref_unit unit;
    struct ref_source present;

    /* What a rollback returns to. */
    bool can_roll_back;
    struct ref_file previous;
    struct ref_saves cleared;
};

struct picture {
    int values[SOURCES][REF_CONTROLS];
};

static struct ref_source source_at(int index) {
    int feed = index / 2 % 4;

    return (struct ref_source){index / VARIANTS, feed == 3, index % 2, feed % 3};
}

/* As the counter would name it: a listed format with these rates, or else an unlisted one. */
static struct source identify(struct settings *settings, struct ref_source seen) {
    struct source source = unlisted(seen.format == REF_ODD ? "odd" : "stray",
                                    ref_rates[seen.format][0], ref_rates[seen.format][1]);
    struct format_list formats = formats_of(settings);

    for (size_t i = 0; i < formats.count; i++)
        if (formats.items[i].h_hz == source.format.h_hz &&
            formats.items[i].v_hz == source.format.v_hz)
            source.format = formats.items[i];
    source.input = seen.input ? INPUT_SYNC1 : INPUT_HD3;
    source.h_polarity = seen.polarity ? POLARITY_NEGATIVE : POLARITY_POSITIVE;
    source.scan = seen.scan;
    return source;
}

static int id_of(const struct run *run, int control) {
    return board_control_id(&run->rig->board, control_names[control]);
}

static struct picture picture_of(struct run *run, struct settings *settings) {
    struct picture picture;
    struct resolution resolution;

    for (int i = 0; i < SOURCES; i++) {
        struct source source = identify(settings, source_at(i));
        struct limits limits = board_limits_for(&run->rig->board, &source.format);

        resolve_in(settings, CHANNEL_MAIN, &source, &resolution);
        resolution_hold(&run->rig->board, &limits, &resolution);
        for (int control = 0; control < REF_CONTROLS; control++)
            picture.values[i][control] =
                id_of(run, control) < 0 ? REF_NONE : resolution.values.code[id_of(run, control)];
    }
    return picture;
}

static struct picture reference_picture(const struct ref_unit *unit) {
    struct picture picture;

    for (int i = 0; i < SOURCES; i++)
        for (int control = 0; control < REF_CONTROLS; control++)
            picture.values[i][control] = ref_shown(unit, source_at(i), control);
    return picture;
}

static void assert_same(const struct run *run, const char *law, struct picture got,
                        struct picture wanted) {
    for (int i = 0; i < SOURCES; i++)
        for (int control = 0; control < REF_CONTROLS; control++)
            if (got.values[i][control] != wanted.values[i][control])
                fail_msg("%s: run %u, after %s, source %d has %s = %d, not %d", law, run->number,
                         run->doing, i, control_names[control], got.values[i][control],
                         wanted.values[i][control]);
}

static int pick_or_none(struct run *run, unsigned one_in, unsigned count) {
    return pick(&run->seed, one_in) ? REF_NONE : (int)pick(&run->seed, count);
}

static int pick_value(struct run *run, int max) {
    return 16 + (int)pick(&run->seed, max - 15);
}

/* The most that a file may state on any of the boards. */
static const int stated_max[REF_CONTROLS] = {80, 96, 255, REF_NONE, 31};

static struct ref_file pick_file(struct run *run) {
    struct ref_file file = {.names_odd = pick(&run->seed, 4) == 0};

    for (int index = 0; index < REF_PROFILES; index++) {
        struct ref_profile *profile = &file.profiles[index];

        if (pick(&run->seed, 2))
            continue;
        profile->defined = true;
        profile->parent = (int)pick(&run->seed, index + 1);
        profile->has_parent = profile->parent < index && file.profiles[profile->parent].defined;
        profile->has_match = pick(&run->seed, 4);
        profile->match.format =
            pick(&run->seed, 8) ? (int)pick(&run->seed, REF_ODD + file.names_odd) : REF_NONE;
        profile->match.input = pick_or_none(run, 3, 2);
        profile->match.polarity = pick_or_none(run, 3, 2);
        profile->match.scan = pick(&run->seed, 4) ? REF_NONE : 1 + (int)pick(&run->seed, 2);
        for (int control = 0; control < REF_CONTROLS; control++)
            profile->values[control] = control == REF_TILT || pick(&run->seed, 3)
                                           ? REF_NONE
                                           : pick_value(run, stated_max[control]);
    }
    return file;
}

static void write_profile(FILE *out, const struct ref_profile *profile, int index) {
    const struct ref_source *match = &profile->match;

    fprintf(out, "{ name = \"%s\";", profile_names[index]);
    if (profile->has_parent)
        fprintf(out, " inherits = \"%s\";", profile_names[profile->parent]);
    if (profile->has_match) {
        fprintf(out, " match = { priority = %d;", index);
        if (match->format != REF_NONE)
            fprintf(out, " format = \"%s\";", format_names[match->format]);
        if (match->input != REF_NONE)
            fprintf(out, " input = \"%s\";", match->input ? "sync1" : "hd3");
        if (match->polarity != REF_NONE)
            fprintf(out, " h_polarity = \"%s\";", match->polarity ? "negative" : "positive");
        if (match->scan != REF_NONE)
            fprintf(out, " scan = \"%s\";", scan_names[match->scan]);
        fputs(" };", out);
    }
    fputs(" controls = {", out);
    for (int control = 0; control < REF_CONTROLS; control++)
        if (profile->values[control] != REF_NONE)
            fprintf(out, " %s = %d;", control_names[control], profile->values[control]);
    fputs(" }; },\n", out);
}

static char *text_of(const struct ref_file *file) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 1; profiles = (\n", out.file);
    for (int index = 0; index < REF_PROFILES; index++)
        if (file->profiles[index].defined)
            write_profile(out.file, &file->profiles[index], index);
    fputs(");", out.file);
    if (file->names_odd)
        fputs("formats = ( { name = \"cab\"; h_khz = 30; v_hz = 66; } );", out.file);
    return text_stream_take(&out);
}

static struct source present(struct run *run) {
    return identify(run->rig->settings, run->present);
}

static void do_plug(struct run *run) {
    run->present = source_at((int)pick(&run->seed, REF_STRAY * VARIANTS));
}

static void do_save(struct run *run) {
    assert_ok(run->rig, settings_save(run->rig->settings, (struct source[CHANNELS]){present(run)},
                                      SCOPE_SERVICE, &run->rig->error));
    ref_save(&run->unit, run->present);
}

static void do_set(struct run *run) {
    int control = (int)pick(&run->seed, REF_H_FREE_RUN);
    int max = run->unit.max[run->present.format][control];

    if (max == REF_NONE)
        return;

    int value = pick(&run->seed, 8) ? pick_value(run, max) : max;

    adjust(run->rig, present(run), control_names[control], value);
    ref_set(&run->unit, run->present, control, value);
    /* No law keeps an unsaved value for a format that loses its name. */
    if (run->present.format == REF_ODD || pick(&run->seed, 2))
        do_save(run);
}

static void do_measure(struct run *run) {
    run->unit.h_free_run = pick_value(run, stated_max[REF_H_FREE_RUN]);
    assert_ok(run->rig, settings_store_unit_value(run->rig->settings, run->rig->board.h_free_run,
                                                  run->unit.h_free_run, &run->rig->error));
}

static void do_reset(struct run *run) {
    assert_ok(run->rig, settings_reset(run->rig->settings, (struct source[CHANNELS]){present(run)},
                                       SCOPE_SERVICE, &run->rig->error));
    ref_reset(&run->unit, run->present);
}

static void do_select(struct run *run) {
    struct rig *rig = run->rig;
    int profile = (int)pick(&run->seed, REF_PROFILES + 2);

    assert_ok(rig, select_profile(rig, present(run), ""));
    ref_select(&run->unit, run->present, REF_NONE);
    if (profile >= REF_PROFILES)
        return;

    int unasked = value_of(rig, present(run), "b_plus");
    int allowed = MAX(unasked, ref_b_plus_given(&run->unit, run->present.format));
    struct ref_unit saved = run->unit;
    bool accepted = select_profile(rig, present(run), profile_names[profile]) == 0;

    assert_int_equal(accepted, ref_may_select(&run->unit, run->present, profile));
    if (accepted)
        ref_select(&run->unit, run->present, profile);
    /* Law 5. An unsaved B+ may be lower than what the best match gives. */
    saved.unsaved.count = 0;
    assert_true(value_of(rig, present(run), "b_plus") <=
                MAX(allowed, ref_shown(&saved, run->present, REF_B_PLUS)));
}

static void do_reload(struct run *run) {
    run->unit.site = pick_file(run);

    AUTO_FREE char *text = text_of(&run->unit.site);

    reload_with_site(run->rig, text);
}

static void do_rollback(struct run *run) {
    assert_int_equal(roll_back(run->rig) == 0, run->can_roll_back);
    if (!run->can_roll_back)
        return;
    run->can_roll_back = false;
    run->unit.bundle = run->previous;
    ref_append(&run->cleared, &run->unit.saved);
    run->unit.saved = run->cleared;
}

static bool is_meant(const struct source_name *name, struct ref_source seen) {
    return name->source.format.h_hz == ref_rates[seen.format][0] &&
           name->source.format.v_hz == ref_rates[seen.format][1] &&
           (!name->source.input || name->source.input == (seen.input ? INPUT_SYNC1 : INPUT_HD3)) &&
           (!(name->unseen & TRAIT_BIT(TRAIT_SCAN)) || (int)name->source.scan == seen.scan) &&
           (!(name->unseen & TRAIT_BIT(TRAIT_H_POLARITY)) ||
            name->source.h_polarity == (seen.polarity ? POLARITY_NEGATIVE : POLARITY_POSITIVE));
}

/* What the tube will show if the report is right. */
static struct picture foretold(struct run *run, struct picture before) {
    const struct deploy_report *report = &run->rig->report;
    struct picture after = before;

    for (const struct deploy_effect *effect = report->effects;
         effect && effect < report->effects + report->n_effects; effect++)
        for (int i = 0; i < SOURCES; i++)
            for (int control = 0; control < REF_CONTROLS; control++)
                if (is_meant(&effect->name, source_at(i)) &&
                    effect->control == id_of(run, control)) {
                    if (effect->from != before.values[i][control])
                        fail_msg("law 5: run %u: %s does not come from %d", run->number,
                                 effect->name.text, effect->from);
                    after.values[i][control] = effect->to;
                }
    return after;
}

static void do_deploy(struct run *run) {
    struct rig *rig = run->rig;
    struct ref_file file = pick_file(run);
    AUTO_FREE char *text = text_of(&file);
    struct source stray[CHANNELS] = {identify(rig->settings, (struct ref_source){REF_STRAY})};
    struct deploy_options options = {"", true, .clear_adjustments = pick(&run->seed, 4) == 0,
                                     stray};
    struct picture before = picture_of(run, rig->settings);
    bool odd_is_unlisted =
        identify(rig->settings, (struct ref_source){REF_ODD}).format.origin == FORMAT_UNLISTED;
    bool loses_unsaved = options.clear_adjustments && run->unit.unsaved.count > 0;

    assert_ok(rig, deploy(rig, text, options));
    if (!rig->report.changed)
        return;

    struct picture expected = foretold(run, before);

    options.dry_run = false;
    assert_ok(rig, deploy(rig, text, options));

    struct picture after = picture_of(run, rig->settings);

    /* Nobody can list a source that the unit has never seen. */
    if (odd_is_unlisted && !file.names_odd)
        memcpy(expected.values[REF_ODD * VARIANTS], after.values[REF_ODD * VARIANTS],
               VARIANTS * sizeof(after.values[0]));
    assert_same(run, "law 5", after, expected);

    run->can_roll_back = true;
    run->previous = run->unit.bundle;
    run->unit.bundle = file;
    run->cleared.count = 0;
    if (options.clear_adjustments) {
        run->cleared = run->unit.saved;
        run->unit.saved.count = run->unit.unsaved.count = 0;
    }
    if (!loses_unsaved && pick(&run->seed, 4) == 0) {
        do_rollback(run);
        assert_same(run, "law 3", picture_of(run, rig->settings), before);
    }
}

static void do_export(struct run *run) {
    bool whole_unit = pick(&run->seed, 2);
    CLEANUP(settings_freep) struct settings *clone = clone_of(run->rig, whole_unit);
    struct ref_unit bench = run->unit;

    bench.unsaved.count = 0;
    if (!whole_unit)
        bench.h_free_run = REF_NONE;
    assert_same(run, "law 4", picture_of(run, clone), reference_picture(&bench));
}

static void do_restart(struct run *run) {
    start(run->rig);
    assert_string_equal(warnings(run->rig), "");
    run->unit.unsaved.count = 0;
}

#define GAIN DESCRIBED("gain", 1, "")
#define TILT(rest) DESCRIBED("tilt", 2, rest)

/* The board file drops, renames, moves or narrows a control, or gains a band, or is whole again. */
static void pick_board(struct run *run) {
    static const struct {
        const char *controls;
        int tilt_max;
    } kinds[] = {{GAIN "," TILT(""), 255},
                 {TILT("") "," GAIN, 255},
                 {TILT("max = 63;") "," GAIN, 63},
                 {DESCRIBED("twist", 2, "") "," GAIN, REF_NONE},
                 {GAIN, REF_NONE}};
    unsigned kind = pick(&run->seed, COUNT_OF(kinds)), banded = pick(&run->seed, 2);

    use_chassis(run->rig, kinds[kind].controls,
                banded ? "bands = ( { below_khz = 20; limits = { b_plus = [ 16, 80 ]; }; } );"
                       : "");
    for (int format = 0; format < REF_FORMATS; format++) {
        int max[] = {banded && format == REF_480I ? 80 : 127, 127, 255, kinds[kind].tilt_max, 31};

        memcpy(run->unit.max[format], max, sizeof(max));
    }
}

static void do_rewire(struct run *run) {
    pick_board(run);
    do_restart(run);
}

/* As the real ones serve 480i and an announced 240p; or none. */
static void pick_stock(struct run *run) {
    struct ref_profile *profiles = run->unit.stock.profiles;

    for (int index = 0; index < 2 && run->number % 2; index++) {
        profiles[index] = (struct ref_profile){
            true,
            index,
            true,
            0,
            {REF_480I, REF_NONE, REF_NONE, index ? SCAN_PROGRESSIVE : REF_NONE}};
        for (int control = 0; control < REF_CONTROLS; control++)
            profiles[index].values[control] = REF_NONE;
    }

    AUTO_FREE char *text = text_of(&run->unit.stock);

    put_file("stock/stock.conf", text);
}

#define DO(name) \
    { #name, do_##name }

static void start_run(struct run *run, struct rig *rig, unsigned number) {
    *run = (struct run){rig, number, number};
    ref_start(&run->unit);
    remove_tree("state");
    pick_board(run);
    pick_stock(run);
    start_with_site(rig, "version = 1;");
}

static void take_any_step(struct run *run) {
    static const struct {
        const char *name;
        void (*run)(struct run *run);
    } steps[] = {DO(plug),    DO(plug),   DO(plug),    DO(set),      DO(set),
                 DO(set),     DO(set),    DO(save),    DO(select),   DO(select),
                 DO(reload),  DO(deploy), DO(deploy),  DO(rollback), DO(export),
                 DO(restart), DO(reset),  DO(measure), DO(rewire)};
    unsigned step = pick(&run->seed, COUNT_OF(steps));

    run->doing = steps[step].name;
    steps[step].run(run);
}

static void any_sequence_obeys_the_laws(void **state) {
    static struct run run;

    for (unsigned number = 0; number < effort(RUNS); number++) {
        start_run(&run, *state, number);
        for (int i = 0; i < STEPS; i++) {
            take_any_step(&run);
            assert_same(&run, "laws 1 to 3", picture_of(&run, run.rig->settings),
                        reference_picture(&run.unit));
        }
    }
}

/* `selected` is the format on which a profile was selected, or REF_NONE. A viewer may select a B+
 * that an administrator gave for it, and the formats that borrow from it then follow. */
static void assert_no_rise(struct run *run, const struct picture *before, int selected) {
    struct picture after = picture_of(run, run->rig->settings);

    for (int i = 0; i < SOURCES; i++) {
        int format = source_at(i).format, allowed = before->values[i][REF_B_PLUS];

        if (selected != REF_NONE && (format == selected || format >= REF_ODD)) {
            struct ref_unit unasked = run->unit;
            struct ref_source lender = source_at(selected * VARIANTS + i % VARIANTS);

            unasked.selection[selected] = REF_NONE;
            allowed = MAX(allowed, ref_b_plus_given(&unasked, selected));
            allowed = MAX(allowed, ref_shown(&unasked, lender, REF_B_PLUS));
        }
        if (after.values[i][REF_B_PLUS] > allowed)
            fail_msg("run %u: after %s, B+ of source %d rose from %d to %d", run->number,
                     run->doing, i, before->values[i][REF_B_PLUS], after.values[i][REF_B_PLUS]);
    }
}

/* Some are refused, which is no rise either. Returns the format that got a selection, or REF_NONE.
 */
static int make_a_viewers_call(struct run *run) {
    static const char *const calls[] = {"save", "save", "reset", "copy", "undo", "select"};
    struct rig *rig = run->rig;
    const char *what;

    do_plug(run);
    run->doing = PICK(&run->seed, calls);

    struct source sources[CHANNELS] = {present(run)};
    int profile = (int)pick(&run->seed, REF_PROFILES + 2);

    if (strcmp(run->doing, "save") == 0) {
        adjust(rig, *sources, "v_size", pick_value(run, 127));
        assert_ok(rig, settings_save(rig->settings, sources, SCOPE_VIEWER, &rig->error));
    } else if (strcmp(run->doing, "reset") == 0) {
        assert_ok(rig, settings_reset(rig->settings, sources, SCOPE_VIEWER, &rig->error));
    } else if (strcmp(run->doing, "copy") == 0) {
        settings_copy(rig->settings, sources, "current", format_names[pick(&run->seed, REF_ODD)],
                      false, SCOPE_VIEWER, &rig->error);
    } else if (strcmp(run->doing, "undo") == 0) {
        settings_undo(rig->settings, sources, SCOPE_VIEWER, &what, &rig->error);
    } else if (select_profile(rig, *sources,
                              profile < REF_PROFILES ? profile_names[profile] : "") == 0) {
        ref_select(&run->unit, run->present, profile < REF_PROFILES ? profile : REF_NONE);
        return run->present.format;
    }
    return REF_NONE;
}

/* A lower limit, or the loss of a control that files state, puts the site or the bundle out of use.
 */
static void edit_the_board(struct run *run) {
    char limits[64];

    run->doing = "an edit of the board";
    snprintf(limits, sizeof(limits), "limits = { b_plus = [ 16, %d ]; };",
             50 + (int)pick(&run->seed, 31));
    use_chassis(run->rig, pick(&run->seed, 4) ? GAIN : TILT(""), limits);
    start(run->rig);
}

static void b_plus_rises_only_when_an_administrator_asks(void **state) {
    static struct run run;

    for (unsigned number = 0; number < effort(RUNS); number++) {
        struct picture before;

        start_run(&run, *state, number + 1000);
        for (int i = 0; i < STEPS / 3; i++)
            take_any_step(&run);
        do_restart(&run);
        for (int i = 0; i < STEPS / 3; i++) {
            before = picture_of(&run, run.rig->settings);
            assert_no_rise(&run, &before, make_a_viewers_call(&run));
        }
        before = picture_of(&run, run.rig->settings);
        for (int i = 0; i < 4; i++) {
            edit_the_board(&run);
            assert_no_rise(&run, &before, REF_NONE);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(any_sequence_obeys_the_laws),
        RIG_TEST(b_plus_rises_only_when_an_administrator_asks),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
