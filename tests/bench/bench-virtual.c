/* Switching times and steadiness, on a simulated board and a virtual clock. */
#include <math.h>
#include <stdio.h>

#include "baseline.h"
#include "rig.h"

#define BAD_READINGS 0.02
#define PATIENCE_USEC SEC(5)
#define FLOOR_MSEC 150.0 /* half an interval, one discarded reading, two that agree */
#define SWITCHES 20000
#define ENDURANCE_SWITCHES 100000

enum part {
    GEOMETRY,
    LOCK,
    RAMP,
    PICTURE,
    PARTS
};

struct run {
    const char *name, *board;
    size_t count;
    bool all_formats, coin_dither, steady_when_dragged;

    double *msec[PARTS];
    unsigned wrong, missed;
};

/* The next source, and a board with new drift and drag for it. */
static const struct known *next_source(uint64_t *random, const struct known *last, bool all,
                                       struct sim_params *params) {
    const struct known *next;

    do
        next = &known_sources[random_below(random, KNOWN_COUNT)];
    while (next == last || (!all && (next->v_hz < 49 || next->v_hz > 61)));
    params->drift = CLAMP(params->drift + random_between(random, -0.001, 0.001), -0.01, 0.01);
    params->drag = random_between(random, 0, 0.06);
    params->bad_readings = BAD_READINGS;
    return next;
}

static void time_switch(struct run *run, size_t index, struct rig *rig, const struct known *to) {
    const struct display_status *status = rig_status(rig);
    bool deflects = board_has(&rig->board, ROLE_DEFLECTION);
    enum summary goal = deflects && to->v_hz < 49 ? SUMMARY_OUT_OF_RANGE : SUMMARY_LOCKED;
    uint64_t start = rig_now(rig), ramp_usec = 0;
    char before[NAME_SIZE];
    bool wrong = false;

    memcpy(before, status->format, NAME_SIZE);
    rig_plug(rig, to->h_hz, to->v_hz);
    while (status->summary != goal || strcmp(status->format, to->format) != 0) {
        if (!rig_step(rig, start + PATIENCE_USEC)) {
            run->missed++;
            break;
        }
        if (!status->format[0])
            before[0] = '\0';
        wrong |= strcmp(status->format, before) != 0 && strcmp(status->format, to->format) != 0;
        if (deflects && !ramp_usec && rig->v_size_usec > start && rig_b_plus(rig) > B_PLUS_SAFE)
            ramp_usec = rig_now(rig);
    }
    run->wrong += wrong;

    run->msec[GEOMETRY][index] = ((deflects ? rig->v_size_usec : rig->format_usec) - start) / 1e3;
    run->msec[LOCK][index] = (ramp_usec - rig->v_size_usec) / 1e3;
    run->msec[RAMP][index] = (rig_now(rig) - ramp_usec) / 1e3;
    run->msec[PICTURE][index] = (rig_now(rig) - start) / 1e3;
}

static void run_daemon(struct run *run) {
    AUTO_RIG struct rig *rig = rig_new(run->board, NULL, 1);
    const struct known *source = &known_sources[0];
    uint64_t random = 1;

    sim_params(rig->sim)->coin_dither = run->coin_dither;
    sim_params(rig->sim)->steady_when_dragged = run->steady_when_dragged;
    rig_show(rig, source->format);
    for (size_t i = 0; i < run->count; i++) {
        rig_run(rig, SEC(1) + random_below(&random, SEC(1)));
        source = next_source(&random, source, run->all_formats, sim_params(rig->sim));
        time_switch(run, i, rig, source);
    }
}

static void run_baseline(struct run *run) {
    struct sim_params params = sim_default_params();
    struct sim *sim = sim_new(&params, 1, NULL);
    const struct known *source = NULL;
    struct baseline baseline;
    uint64_t random = 1;

    baseline_init(&baseline, sim);
    for (size_t i = 0; i < run->count; i++) {
        uint64_t start = sim_now(sim) + random_below(&random, MSEC(100));

        source = next_source(&random, source, false, sim_params(sim));
        sim_advance(sim, start);
        sim_plug(sim, SIM_HD3, &(struct sim_source){source->h_hz, source->v_hz});
        while (!baseline_poll(&baseline) && sim_now(sim) < start + PATIENCE_USEC)
            continue;
        run->msec[GEOMETRY][i] = (sim_now(sim) - start) / 1e3;
        if (sim_now(sim) >= start + PATIENCE_USEC)
            run->missed++;
        else
            run->wrong += strcmp(baseline.format.name, source->format) != 0;
        for (int poll = 0; poll < 15; poll++)
            baseline_poll(&baseline);
    }
    assert_int_equal(sim_breach_count(sim), 0);
    sim_free(sim);
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double percentile(const struct run *run, enum part part, size_t percent) {
    qsort(run->msec[part], run->count, sizeof(double), compare);
    return run->msec[part][run->count * percent / 100];
}

/* Returns how many switches went wrong or were missed. */
static unsigned measure(struct run run, void (*method)(struct run *)) {
    AUTO_FREE double *memory = calloc(PARTS * run.count, sizeof(double));

    assert_non_null(memory);
    for (int part = 0; part < PARTS; part++)
        run.msec[part] = memory + part * run.count;
    method(&run);

    printf("%-44s", run.name);
    if (!run.all_formats)
        printf(" median %3.0f ms (%.2f x floor), p99 %4.0f ms,", percentile(&run, GEOMETRY, 50),
               percentile(&run, GEOMETRY, 50) / FLOOR_MSEC, percentile(&run, GEOMETRY, 99));
    printf(" %u wrong and %u missed of %zu\n", run.wrong, run.missed, run.count);
    if (run.board && strcmp(run.board, MONITOR) == 0 && !run.all_formats)
        printf("%-44s median %3.0f ms, of which lock %.0f ms and ramp %.0f ms\n", "  to the unmute",
               percentile(&run, PICTURE, 50), percentile(&run, LOCK, 50),
               percentile(&run, RAMP, 50));
    return run.wrong + run.missed;
}

/* Dark time: from the change of source to the first step of the ramp. */

struct dark {
    struct rig *rig;
    uint64_t random;
    const struct known *last;
};

static const struct known *pick(struct dark *dark) {
    return dark->last = next_source(&dark->random, dark->last, false, sim_params(dark->rig->sim));
}

static void plug_named(struct dark *dark) {
    const struct known *next = pick(dark);

    rig_plug(dark->rig, next->h_hz, next->v_hz);
}

/* After a gap, since the PLL hides a small step between two fields of the same length. */
static void show_named(struct dark *dark) {
    sim_unplug(dark->rig->sim, SIM_HD3);
    rig_run(dark->rig, MSEC(100));
    rig_show(dark->rig, pick(dark)->format);
    rig_run(dark->rig, SEC(1) + random_below(&dark->random, MSEC(100)));
}

static const double learnt_rates[][2] = {
    {15625, 55.02}, {15810, 53.2}, {26300, 56.4}, {31500, 65}, {42000, 66}};

static void plug_learnt(struct dark *dark) {
    const double *rates = learnt_rates[random_below(&dark->random, COUNT_OF(learnt_rates))];

    show_named(dark);
    rig_plug(dark->rig, rates[0], rates[1]);
}

static void learn(struct rig *rig) {
    for (size_t i = 0; i < COUNT_OF(learnt_rates); i++) {
        rig_plug(rig, learnt_rates[i][0], learnt_rates[i][1]);
        rig_run(rig, SEC(3));
        assert_int_equal(rig_set(rig, "v_size", 99), 0);
        assert_int_equal(DO(save_job, .scope = SCOPE_VIEWER), 0);
    }
}

/* A step that the deflection follows leaves nothing dark to time, so these start far away. */
static void plug_between(struct dark *dark, double low_hz, double high_hz, double top_v_hz) {
    double h_hz = random_between(&dark->random, low_hz, high_hz);

    do
        show_named(dark);
    while (fabs(dark->last->h_hz / h_hz - 1) < 0.07);
    rig_plug(dark->rig, h_hz, random_between(&dark->random, 50, top_v_hz));
}

static void plug_unlisted(struct dark *dark) {
    plug_between(dark, 15500, 49000, 120);
}

static void plug_arcade(struct dark *dark) {
    plug_between(dark, 15500, 16500, 62);
}

static void drop_out(struct dark *dark) {
    show_named(dark);
    sim_unplug(dark->rig->sim, SIM_HD3);
    rig_run(dark->rig, MSEC(40) + random_below(&dark->random, MSEC(260)));
    rig_plug(dark->rig, dark->last->h_hz, dark->last->v_hz);
}

static void plug_announced(struct dark *dark) {
    const struct known *next = pick(dark);

    assert_int_equal(
        display_announce(dark->rig->core.display, &(struct mode){next->h_hz, next->v_hz}, NULL), 0);
    rig_run(dark->rig, MSEC(10) + random_below(&dark->random, MSEC(90)));
    rig_plug(dark->rig, next->h_hz, next->v_hz);
}

/* Returns how many changes gave no picture. */
static unsigned time_dark(const char *name, void (*change)(struct dark *), size_t count) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR "host = { input = \"hd3\"; };", NULL, 1);
    AUTO_FREE double *msec = calloc(count, sizeof(double));
    struct run run = {.count = count, .msec = {msec}};
    struct dark dark = {rig, 1};

    assert_non_null(msec);
    if (change == plug_learnt)
        learn(rig);
    show_named(&dark);
    for (size_t i = 0; i < count; i++) {
        change(&dark);

        uint64_t start = rig_now(rig), end = start + PATIENCE_USEC;

        while (rig_status(rig)->state == STATE_PICTURE && rig_step(rig, end))
            continue;

        /* An announced source at nearly the same line rate may keep the picture. */
        bool kept = change == plug_announced && rig_status(rig)->state == STATE_PICTURE &&
                    strcmp(rig_status(rig)->format, dark.last->format) == 0 &&
                    sim_picture_in_sync(rig->sim);

        while (!state_info(rig_status(rig)->state)->b_plus && rig_step(rig, end))
            continue;
        msec[i] = kept ? 0 : (rig_now(rig) - start) / 1e3;
        rig_run(rig, SEC(1) + random_below(&dark.random, SEC(1)));
        run.missed += msec[i] > (PATIENCE_USEC - MSEC(100)) / 1e3;
    }
    printf("%-44s median %3.0f ms, p99 %4.0f ms, %u missed of %zu\n", name,
           percentile(&run, GEOMETRY, 50), percentile(&run, GEOMETRY, 99), run.missed, count);
    return run.missed;
}

static unsigned rest_for_a_day(const char *name, const char *board, const char *format) {
    AUTO_RIG struct rig *rig = rig_new(board, NULL, 1);
    uint64_t bus_usec;

    sim_plug(rig->sim, SIM_DECODER, &(struct sim_source){15625, 50, .color = SIM_COLOR_PAL});
    rig_show(rig, format);
    sim_params(rig->sim)->bad_readings = BAD_READINGS;
    rig->mutes = 0;
    bus_usec = sim_stats(rig->sim).bus_usec;
    rig_run(rig, SEC(24 * 3600));
    printf("24 h of %-8s %-27s %u mutes, %.2f %% of a 100 kHz bus\n", format, name, rig->mutes,
           100.0 * (sim_stats(rig->sim).bus_usec - bus_usec) / SEC(24 * 3600));
    return rig->mutes;
}

/* Times are reported. Only a wrong picture fails the run. */
int main(void) {
    size_t count = effort(SWITCHES), many = effort(ENDURANCE_SWITCHES);
    unsigned errors = 0;

    puts("Source change to geometry written: 50 and 60 Hz formats, 2 % bad readings");
    errors += measure((struct run){"TA1318 and S1D2512", MONITOR, count}, run_daemon);
    errors += measure(
        (struct run){"the same, counts dithered by coin", MONITOR, count, .coin_dither = true},
        run_daemon);
    errors += measure((struct run){"the same, no warning from the lock bits", MONITOR, count,
                                   .steady_when_dragged = true},
                      run_daemon);
    errors += measure((struct run){"TA1318 alone, to FormatChanged", SET_TOP, count}, run_daemon);
    measure((struct run){"baseline: 100 ms polls, three equal", NULL, count}, run_baseline);

    puts("\nSource change to unmute, less the ramp");
    errors += time_dark("named", plug_named, count / 4);
    errors += time_dark("learnt", plug_learnt, count / 4);
    errors += time_dark("unlisted, over the whole range", plug_unlisted, count / 4);
    errors += time_dark("any at 15.5 to 16.5 kHz and 50 to 62 Hz", plug_arcade, count / 4);
    errors += time_dark("the same after 40 to 300 ms of dropout", drop_out, count / 4);
    errors += time_dark("announced", plug_announced, count / 4);

    puts("\nAll formats");
    errors += measure((struct run){"TA1318 and S1D2512", MONITOR, many, true}, run_daemon);
    errors += measure((struct run){"TA1318 alone", SET_TOP, many, true}, run_daemon);

    puts("\nAt rest, 2 % bad readings");
    errors += rest_for_a_day("all three chips", MONITOR DECODER, "480p");
    errors += rest_for_a_day("TA1318 and S1D2512", MONITOR, "1080i50");
    errors += rest_for_a_day("TA1318 alone", SET_TOP, "576i");
    return errors > 0;
}
