/* Modes, fit, titles, offsets and the seal against their reference, over seeded sequences. */
#include "reference-layers.h"
#include "rig.h"
#include "util/text.h"

#define RUNS 30
#define STEPS 120
#define PLAYS (L_SOURCES * (L_TITLES + 1))

static const char *const control_names[] = {"v_size",     "v_position", "h_position",
                                            "pincushion", "v_focus",    "b_plus"};
static const char *const titles[] = {"sf2", " 100%25 \"Pac\\Man\"\n\xc2\xa0",
                                     "\xe3\x83\x91\xe3\x83\x83\xe3\x82\xaf"};
static const char *const titles_in_files[] = {"SF2", "%20100%2525 \\\"Pac\\\\Man\\\"%0A%C2%A0",
                                              "\xe3\x83\x91\xe3\x83\x83\xe3\x82\xaf"};

struct run {
    struct rig *rig;
    unsigned number, seed;
    const char *doing;
    struct layers_unit unit;
    struct layers_play play;

    bool can_undo, undo_calibrates;
    struct layers_saved before;
};

struct picture {
    int values[PLAYS][L_CONTROLS];
};

static struct layers_play play_at(int index) {
    return (struct layers_play){index % L_SOURCES,
                                index < L_SOURCES * L_TITLES ? index / L_SOURCES : LAYERS_NONE};
}

/* `times` as many pixels draw the same raster. */
static struct source source_of(struct layers_play play, int times) {
    const int *h = layers_modes[play.source].h, *v = layers_modes[play.source].v;
    double h_hz = layers_modes[play.source].h_hz;
    struct source source = named("480p");

    if (play.source != L_PLAIN)
        source = announced("480i",
                           (struct mode){h_hz,
                                         h_hz / v[3],
                                         false,
                                         {h[0] * times, h[1] * times, h[2] * times, h[3] * times},
                                         {v[0], v[1], v[2], v[3]}});
    source.title = play.title == LAYERS_NONE ? NULL : titles[play.title];
    return source;
}

static struct source present(struct run *run) {
    return source_of(run->play, pick(&run->seed, 2) ? 1 : 8);
}

static struct picture picture_of(struct run *run, struct settings *settings) {
    struct picture picture;
    struct resolution resolution;

    for (int i = 0; i < PLAYS; i++) {
        struct source source = source_of(play_at(i), 1);

        resolve_in(settings, CHANNEL_MAIN, &source, &resolution);
        for (int control = 0; control < L_CONTROLS; control++)
            picture.values[i][control] =
                resolution.values.code[board_control_id(&run->rig->board, control_names[control])];
    }
    return picture;
}

static void assert_shows(struct run *run, struct settings *settings,
                         const struct layers_unit *unit) {
    struct picture got = picture_of(run, settings);

    for (int i = 0; i < PLAYS; i++)
        for (int control = 0; control < L_CONTROLS; control++)
            if (got.values[i][control] != layers_shown(unit, play_at(i), control))
                fail_msg("run %u, after %s: source %d with title %d has %s = %d, not %d",
                         run->number, run->doing, play_at(i).source, play_at(i).title,
                         control_names[control], got.values[i][control],
                         layers_shown(unit, play_at(i), control));
}

static bool same_calibration(const struct layers_saved *a, const struct layers_saved *b) {
    return memcmp(a->calibration, b->calibration, sizeof(a->calibration)) == 0 &&
           a->b_plus_of_modes == b->b_plus_of_modes;
}

static void note_step(struct run *run, const struct layers_saved *before, bool service) {
    const struct layers_saved *now = &run->unit.saved;

    assert_true(service || !run->unit.sealed || same_calibration(before, now));
    /* A step that left these as they were may still have changed a date, or which save is newest.
     */
    run->can_undo = !same_calibration(before, now) ||
                    memcmp(before->offsets, now->offsets, sizeof(now->offsets)) != 0 ||
                    memcmp(before->title, now->title, sizeof(now->title)) != 0;
    run->undo_calibrates = !same_calibration(before, now);
    run->before = *before;
}

static void do_play(struct run *run) {
    run->play = play_at((int)pick(&run->seed, PLAYS));
    if (pick(&run->seed, 2))
        run->play.title = LAYERS_NONE;
}

static void do_set(struct run *run) {
    int control = (int)pick(&run->seed, L_CONTROLS),
        value = 16 + (int)pick(&run->seed, control == L_V_FOCUS ? 48 : 112);

    adjust(run->rig, present(run), control_names[control], value);
    layers_set(&run->unit, run->play, control, value);
}

typedef int (*settings_call)(struct settings *, const struct source[CHANNELS], enum scope,
                             struct error *);

static void call(struct run *run, settings_call real,
                 void (*reference)(struct layers_unit *, struct layers_play, bool)) {
    struct layers_saved before = run->unit.saved;
    bool service = pick(&run->seed, 2);

    assert_ok(run->rig, real(run->rig->settings, (struct source[CHANNELS]){present(run)},
                             service ? SCOPE_SERVICE : SCOPE_VIEWER, &run->rig->error));
    reference(&run->unit, run->play, service);
    note_step(run, &before, service);
}

static void do_save(struct run *run) {
    call(run, settings_save, layers_save);
}

static void do_revert(struct run *run) {
    call(run, settings_revert, layers_revert);
}

static void do_reset(struct run *run) {
    call(run, settings_reset, layers_reset);
}

static void do_seal(struct run *run) {
    run->unit.sealed = !run->unit.sealed;
    assert_ok(run->rig, settings_seal(run->rig->settings, run->unit.sealed, &run->rig->error));
}

static void do_forget(struct run *run) {
    struct source sources[CHANNELS] = {present(run)};
    struct layers_saved before = run->unit.saved;
    char name[SOURCE_TEXT_SIZE] = "current";

    if (sources->title) {
        snprintf(name, sizeof(name), TITLE_PREFIX "%s", sources->title);
        layers_forget_title(&run->unit, run->play.title);
    } else if (run->play.source != L_PLAIN) {
        layers_forget_mode(&run->unit, run->play.source);
    } else {
        return;
    }
    if (settings_forget(run->rig->settings, sources, name, &run->rig->error) < 0)
        assert_int_equal(run->rig->error.kind, ERROR_NOTHING_TO_DO);
    note_step(run, &before, true);
}

static void do_undo(struct run *run) {
    struct rig *rig = run->rig;
    struct source sources[CHANNELS] = {present(run)};
    const char *what;

    if (!run->can_undo)
        return;
    if (run->unit.sealed && run->undo_calibrates)
        assert_refused(rig, settings_undo(rig->settings, sources, SCOPE_VIEWER, &what, &rig->error),
                       ERROR_SERVICE_CONTROL, "sealed");
    assert_ok(rig, settings_undo(rig->settings, sources, SCOPE_SERVICE, &what, &rig->error));
    run->unit.saved = run->before;
    run->can_undo = false;
}

static void do_restart(struct run *run) {
    start(run->rig);
    assert_string_equal(warnings(run->rig), "");
    layers_restart(&run->unit);
}

static void do_export(struct run *run) {
    CLEANUP(settings_freep) struct settings *clone = clone_of(run->rig, false);
    struct layers_unit bench = run->unit;

    layers_restart(&bench);
    assert_shows(run, clone, &bench);
}

static bool foretells(const struct run *run, const char *source, int control) {
    const struct deploy_report *report = &run->rig->report;

    for (size_t i = 0; i < report->n_effects; i++)
        if (strcasecmp(report->effects[i].name.text, source) == 0 &&
            report->effects[i].control ==
                board_control_id(&run->rig->board, control_names[control]))
            return true;
    return false;
}

/* Law 5: the dry run names each title's control that then changes. */
static void do_deploy(struct run *run) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    struct picture before = picture_of(run, run->rig->settings);
    char name[SOURCE_TEXT_SIZE];

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 1; titles = (", out.file);
    for (int title = 0; title < L_TITLES; title++) {
        fprintf(out.file, "{ name = \"%s\"; offsets = {", titles_in_files[title]);
        for (int control = 0; control < L_V_FOCUS; control++) {
            int *offset = &run->unit.stated[title][control];

            *offset = pick(&run->seed, 3) ? LAYERS_NONE : (int)pick(&run->seed, 41) - 20;
            if (*offset != LAYERS_NONE)
                fprintf(out.file, " %s = %+d;", control_names[control], *offset);
        }
        fputs(" }; },", out.file);
    }
    fputs(");", out.file);

    AUTO_FREE char *text = text_stream_take(&out);

    assert_ok(run->rig, deploy(run->rig, text, DRY_RUN));
    for (int i = 0; i < L_SOURCES * L_TITLES; i++)
        for (int control = 0; control < L_CONTROLS; control++) {
            snprintf(name, sizeof(name), TITLE_PREFIX "%s", titles[play_at(i).title]);
            assert_true(before.values[i][control] ==
                            layers_shown(&run->unit, play_at(i), control) ||
                        foretells(run, name, control));
        }
    assert_ok(run->rig, deploy(run->rig, text, PLAIN));
}

/* Law 3: a rollback brings back all that a deployment cleared. */
static void do_clear_and_roll_back(struct run *run) {
    struct layers_unit blank;

    layers_start(&blank);
    assert_ok(run->rig, deploy(run->rig, "version = 1; unit = { h_free_run = 3; };", CLEARING));
    assert_shows(run, run->rig->settings, &blank);
    do_restart(run);
    assert_ok(run->rig, roll_back(run->rig));
    run->can_undo = false;
}

#define DO(name) \
    { #name, do_##name }

static void any_sequence_gives_what_the_table_says(void **state) {
    static const struct {
        const char *name;
        void (*run)(struct run *run);
    } steps[] = {DO(play),
                 DO(play),
                 DO(play),
                 DO(set),
                 DO(set),
                 DO(set),
                 DO(set),
                 DO(set),
                 DO(set),
                 DO(save),
                 DO(save),
                 DO(save),
                 DO(save),
                 DO(revert),
                 DO(reset),
                 DO(seal),
                 DO(forget),
                 DO(undo),
                 DO(undo),
                 DO(restart),
                 DO(export),
                 DO(deploy),
                 DO(clear_and_roll_back)};
    static struct run run;

    use_cabinet(*state, "");
    for (unsigned number = 0; number < effort(RUNS); number++) {
        run = (struct run){*state, number, number, .play.title = LAYERS_NONE};
        layers_start(&run.unit);
        remove_tree("state");
        start_on_stock(run.rig, "version = 1;");
        for (int i = 0; i < STEPS; i++) {
            unsigned step = pick(&run.seed, COUNT_OF(steps));

            run.doing = steps[step].name;
            steps[step].run(&run);
            assert_shows(&run, run.rig->settings, &run.unit);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(any_sequence_gives_what_the_table_says),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
