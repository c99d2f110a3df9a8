#include "rig.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/stat.h>

#include "simulation/fitting.h"

#define PATIENCE_USEC SEC(10)

const struct known known_sources[KNOWN_COUNT] = {
    {"480i", 15734, 59.94, 70, 30},         {"576i", 15625, 50, 71, 29},
    {"480p", 31469, 59.94, 72, 60},         {"576p", 31250, 50, 73, 59},
    {"720p60", 45000, 60, 74, 86},          {"1080i60", 33750, 60, 75, 65},
    {"1080p30", 33750, 30, 76, 64},         {"480i120", 31469, 119.88, 77, 61},
    {"576i100", 31250, 100, 78, 58},        {"720p50", 37500, 50, 79, 72},
    {"1080i50", 28125, 50, 80, 54},         {"800x600@60", 37879, 60.317, 81, 73},
    {"1024x768@60", 48363, 60.004, 82, 92},
};

const struct known *known(const char *format) {
    for (size_t i = 0; i < KNOWN_COUNT; i++)
        if (strcmp(known_sources[i].format, format) == 0)
            return &known_sources[i];
    abort();
}

uint32_t random_below(uint64_t *state, uint32_t bound) {
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*state >> 32) * bound >> 32);
}

double random_between(uint64_t *state, double low, double high) {
    return low + (high - low) * random_below(state, 1000001) / 1e6;
}

unsigned effort(unsigned count) {
    const char *percent = getenv("RASTERD_TEST_EFFORT");

    return percent ? MAX(1, (uint64_t)count * strtoul(percent, NULL, 10) / 100) : count;
}

int rig_register(const struct rig *rig, enum sim_chip chip, unsigned reg) {
    size_t size;

    return sim_registers(rig->sim, chip, &size)[reg];
}

int rig_v_size(const struct rig *rig) {
    return rig_register(rig, SIM_S1D2512, 0x05) & 0x7f;
}

int rig_b_plus(const struct rig *rig) {
    return rig_register(rig, SIM_S1D2512, 0x04) & 0x7f;
}

bool rig_muted(const struct rig *rig) {
    const struct board *board = &rig->board;

    if (board->mute_control >= 0 && board_described(board, board->mute_control))
        return (int)sim_wire_code(rig->sim, fitting_wire(board, board->mute_control)) ==
               board->muted_code;
    return rig_register(rig, SIM_TA1318, 0x01) & 0x08;
}

bool rig_drive_bit(const struct rig *rig) {
    return rig_register(rig, SIM_S1D2512, 0x00) & 0x40;
}

static void check_deflection_write(struct rig *rig, unsigned reg, uint8_t byte) {
    bool locked_out = rig->core.display && rig_status(rig)->fault == FAULT_X_RAY;

    /* Clearing the fault writes no drive bit either, so the status can be trusted here. */
    if (reg == 0x00 && (byte & 0x40) && locked_out)
        fail_msg("the drive was turned on in a lockout");
    if (reg == 0x00 && !(byte & 0x40)) {
        rig->drive_off_gap_usec = MAX(rig->drive_off_gap_usec, rig_now(rig) - rig->drive_off_usec);
        rig->drive_off_usec = rig_now(rig);
    }
    if (reg == 0x04)
        assert_in_range(byte & 0x7f, 16, 96);
    if (reg == 0x06)
        assert_in_range(byte, 20, 110);
    if (reg == 0x05) {
        rig->v_sizes[byte & 0x7f] = true;
        if (byte != rig->last[SIM_S1D2512][reg])
            rig->v_size_usec = rig_now(rig);
    }
}

static void trace_transfer(const struct rig *rig, const struct sim_transfer *transfer) {
    static const char *const names[SIM_CHIPS] = {"ta1318", "s1d2512", "ta1270", "ivad"};

    print_message("%10.4f %s %s", rig_now(rig) / 1e6, names[transfer->chip],
                  transfer->write ? "<-" : "->");
    if (transfer->write)
        print_message(" [%02x]", transfer->sub_address);
    for (size_t i = 0; i < transfer->size; i++)
        print_message(" %02x", transfer->data[i]);
    print_message("\n");
}

static void on_transfer(void *userdata, const struct sim_transfer *transfer) {
    struct rig *rig = userdata;

    for (size_t i = 0; transfer->write && i < transfer->size; i++) {
        unsigned reg = transfer->sub_address + i;
        uint8_t byte = transfer->data[i], *last = &rig->last[transfer->chip][reg];

        if (transfer->chip == SIM_S1D2512)
            check_deflection_write(rig, reg, byte);
        rig->mutes += transfer->chip == SIM_TA1318 && reg == 0x01 && (byte & ~*last & 0x08);
        rig->changes += byte != *last;
        *last = byte;
    }
    if (rig->trace)
        trace_transfer(rig, transfer);
    if (sim_breach_count(rig->sim) > 0)
        fail_msg("breach at %.4f s: %s", rig_now(rig) / 1e6, sim_breach(rig->sim, 0));
    if (rig->on_transfer)
        rig->on_transfer(rig, transfer);
}

static void on_news(void *userdata, const struct news *news) {
    struct rig *rig = userdata;

    rig->news[news->kind]++;
    snprintf(rig->message, sizeof(rig->message), "%s", news->message);
    if (news->kind == NEWS_FORMAT)
        rig->format_usec = rig_now(rig);
    rig->tripped |= news->kind == NEWS_FAULT && rig_status(rig)->fault == FAULT_X_RAY;
    if (news->kind == NEWS_CODE_FOUND)
        rig->code_found = news->value;
    rig->degauss_due |= news->kind == NEWS_DEGAUSS_DUE;
    rig->memory_read |= news->kind == NEWS_MEMORY_READ;
    if (news->kind == NEWS_WARM)
        rig->warmth = news->value;
    if (news->kind == NEWS_CALIBRATED)
        rig->calibrated = news->value;
    if (rig->trace)
        print_message("%10.4f %s\n", rig_now(rig) / 1e6, news->message);
}

static int run_job(struct rig *rig, struct job *job, struct error *error) {
    job->core = &rig->core;
    while (!job_over(job)) {
        job->status = *rig_status(rig);
        job_step(job);
    }
    job_finish(job);
    rig->news[NEWS_WARNING] += job->warning.text != NULL;
    if (job->result < 0)
        error_set(error, job->error.kind, "%s", error_text(&job->error));
    job_clear(job);
    return job->result;
}

static void follow_up(struct rig *rig) {
    if (rig_now(rig) >= lockout_due(&rig->core, rig_status(rig)))
        run_job(rig, &(struct job){store_lockout_job, .usec = rig_now(rig)}, NULL);
    if (rig->tripped)
        run_job(rig, &(struct job){trip_job}, NULL);
    rig->tripped = false;
    if (rig->code_found >= 0)
        run_job(rig, &(struct job){store_calibration_job, .number = rig->code_found}, NULL);
    rig->code_found = -1;
    if (rig->degauss_due)
        run_job(rig, &(struct job){degauss_job}, NULL);
    rig->degauss_due = false;
    if (rig->memory_read) {
        rig->memory_read = false;
        run_job(rig, &(struct job){use_memory_job}, NULL);
    }
    if (rig->warmth >= 0)
        run_job(rig, &(struct job){store_warmth_job, .number = rig->warmth}, NULL);
    rig->warmth = -1;
}

int rig_do(struct rig *rig, struct job *job) {
    int r = run_job(rig, job, &rig->error);

    follow_up(rig);
    return r;
}

void rig_write_profiles(struct rig *rig, const char *profiles) {
    char path[128];
    FILE *file;

    snprintf(path, sizeof(path), "%s/profiles/test.conf", rig->dir);
    file = fopen(path, "we");
    assert_non_null(file);
    fprintf(file, "version = 1;\n%s", profiles ? profiles : "profiles = (\n");
    for (size_t i = 0; !profiles && i < KNOWN_COUNT; i++)
        fprintf(file,
                "{ name = \"%s\"; match = { format = \"%s\"; };"
                "  controls = { v_size = %d; b_plus = %d; h_duty = 12; }; }%s\n",
                known_sources[i].format, known_sources[i].format, known_sources[i].v_size,
                known_sources[i].b_plus, i + 1 < KNOWN_COUNT ? "," : ");");
    assert_int_equal(fclose(file), 0);
}

static void end_core(struct core *core) {
    display_free(TAKE(core->display));
    snapshot_unref(TAKE(core->snapshot));
    settings_free(TAKE(core->settings));
}

static struct moment virtual_moment(const struct core *core) {
    const struct rig *rig = (const struct rig *)((const char *)core - offsetof(struct rig, core));

    return (struct moment){"the only boot", rig_now(rig), rig_now(rig)};
}

void rig_restart(struct rig *rig) {
    char profiles[128];
    const char *dirs[] = {profiles};
    struct settings_paths paths = {dirs, 1, rig->state_dir};

    snprintf(profiles, sizeof(profiles), "%s/profiles", rig->dir);
    end_core(&rig->core);
    rig->core = (struct core){&rig->board, rig->state_dir, .clock = virtual_moment};
    rig->code_found = rig->warmth = -1;
    assert_int_equal(settings_new(&rig->board, &paths, &rig->core.settings, &rig->error), 0);
    assert_int_equal(
        display_new(&rig->board, rig->bus, sim_pins(rig->sim), on_news, rig, &rig->core.display),
        0);
    assert_int_equal(DO(start_job), 0);
}

static int reload(struct job *job) {
    return settings_reload(job->core->settings, &job->error);
}

void rig_reload(struct rig *rig) {
    static const struct step steps[] = {{ON_WORKER, reload}, SHOW_SETTINGS, {0}};

    assert_int_equal(DO(steps), 0);
}

static void make_folders(struct rig *rig) {
    char path[128];

    /* In memory where possible: thousands of rigs each sync a state file. */
    snprintf(rig->dir, sizeof(rig->dir), "%s/rasterd-rig-XXXXXX",
             access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
    assert_non_null(mkdtemp(rig->dir));
    snprintf(path, sizeof(path), "%s/profiles", rig->dir);
    assert_int_equal(mkdir(path, 0700), 0);
    snprintf(rig->state_dir, sizeof(rig->state_dir), "%s/state", rig->dir);
    assert_int_equal(mkdir(rig->state_dir, 0700), 0);
}

struct rig *rig_new(const char *board, const char *profiles, uint64_t seed) {
    struct sim_params params = sim_default_params();
    struct rig *rig = calloc(1, sizeof(*rig));
    char text[4096];

    assert_non_null(rig);
    snprintf(text, sizeof(text), "version = 1; bus = \"/dev/null\"; %s\n", board);
    if (board_parse("board", text, strlen(text), &rig->board, &rig->error) < 0)
        fail_msg("%s", error_text(&rig->error));
    memset(params.address, 0, sizeof(params.address));
    for (const struct board_chip *chip = rig->board.chips; chip < rig->board.chips + ROLES; chip++)
        if (chip->type && sim_find_chip(chip->type->name) != SIM_CHIPS)
            params.address[sim_find_chip(chip->type->name)] = chip->address;
    rig->input = params.address[SIM_TA1270] && !params.address[SIM_TA1318] ? SIM_DECODER : SIM_HD3;
    rig->sim = sim_new(&params, seed, NULL);
    assert_non_null(rig->sim);
    fitting_apply(&rig->board, rig->sim);
    rig->bus = sim_bus(rig->sim);
    sim_observe(rig->sim, on_transfer, rig);

    rig->trace = getenv("RASTERD_TEST_TRACE");
    make_folders(rig);
    rig_write_profiles(rig, profiles);
    rig_restart(rig);
    if (settings_warning(rig->core.settings, 0) && !profiles)
        fail_msg("%s", settings_warning(rig->core.settings, 0));
    return rig;
}

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *walk) {
    return remove(path);
}

void rig_free(struct rig *rig) {
    size_t breaches = sim_breach_count(rig->sim);

    nftw(rig->dir, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    end_core(&rig->core);
    sim_free(rig->sim);
    board_clear(&rig->board);
    error_clear(&rig->error);
    free(rig);
    assert_int_equal(breaches, 0);
}

uint64_t rig_now(const struct rig *rig) {
    return sim_now(rig->sim);
}

const struct display_status *rig_status(const struct rig *rig) {
    return display_status(rig->core.display);
}

const char *rig_warning(const struct rig *rig) {
    const char *lockout = lockout_warning(&rig->core, rig_status(rig));

    return lockout ? lockout : rig_status(rig)->warnings[0];
}

int rig_step_control(struct rig *rig, int id, int delta, enum scope scope) {
    struct job job = {step_control_job, .id = id, .number = delta, .scope = scope};
    int r = rig_do(rig, &job);

    return r < 0 ? r : job.number;
}

bool rig_step(struct rig *rig, uint64_t end_usec) {
    uint64_t deadline = MAX(display_deadline(rig->core.display), rig_now(rig));

    if (display_awaits_edge(rig->core.display) && sim_h_lock_fell(rig->sim) &&
        rig_now(rig) <= end_usec) {
        display_take_edge(rig->core.display);
        return true;
    }
    if (deadline > end_usec)
        return false;
    /* A real wake-up is never early, and never takes no time. */
    sim_advance(rig->sim, deadline + 1);
    display_step(rig->core.display);
    follow_up(rig);
    return true;
}

void rig_run(struct rig *rig, uint64_t duration_usec) {
    uint64_t end_usec = rig_now(rig) + duration_usec;

    while (rig_step(rig, end_usec))
        continue;
    sim_advance(rig->sim, MAX(end_usec, rig_now(rig)));
}

static void await(struct rig *rig, enum summary summary, const char *format) {
    const struct display_status *status = rig_status(rig);
    uint64_t end_usec = rig_now(rig) + PATIENCE_USEC;

    while (status->summary != summary || (format && strcmp(status->format, format) != 0))
        if (!rig_step(rig, end_usec))
            fail_msg("waited for %s %s, but it is %s %s. %s", summary_name(summary),
                     format ? format : "", summary_name(status->summary), status->format,
                     status->detail);
}

void rig_await(struct rig *rig, enum summary summary) {
    await(rig, summary, NULL);
}

void rig_await_picture(struct rig *rig, const char *format) {
    await(rig, SUMMARY_LOCKED, format);
}

void rig_plug(struct rig *rig, double h_hz, double v_hz) {
    if (rig->trace)
        print_message("%10.4f Plugged %.0f Hz, %.2f Hz\n", rig_now(rig) / 1e6, h_hz, v_hz);
    sim_plug(rig->sim, rig->input, &(struct sim_source){h_hz, v_hz});
}

void rig_select(struct rig *rig, const char *input) {
    rig->input = strcmp(input, "hd3") == 0     ? SIM_HD3
                 : strcmp(input, "sync1") == 0 ? SIM_SYNC1
                                               : SIM_SYNC2;
    assert_int_equal(DO(select_input_job, .name = input), 0);
}

void rig_show(struct rig *rig, const char *format) {
    rig_plug(rig, known(format)->h_hz, known(format)->v_hz);
    rig_await_picture(rig, format);
}

int rig_set(struct rig *rig, const char *control, int code) {
    struct values changes;

    assert_true(board_control_id(&rig->board, control) >= 0);
    values_clear(&changes);
    changes.code[board_control_id(&rig->board, control)] = (int16_t)code;
    return DO(set_controls_job, .changes = changes, .scope = SCOPE_SERVICE);
}
