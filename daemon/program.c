#include "program.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sysexits.h>

#include "build-config.h"
#include "core/jobs.h"
#include "run.h"
#include "storage/last-board.h"
#include "storage/lockout.h"
#include "system/options.h"
#include "system/process.h"
#include "util/clock.h"

#define EXIT_USAGE 2

/* How --safe-state waits for what is not there yet. The service looks on after that. A look for the
 * adapter is cheap, and urgent while the drive runs. A whole try searches every GPIO line. */
#define LOOK_EVERY_USEC (20 * USEC_PER_MSEC)
#define LOOKS_PER_TRY 25
#define LOOK_FOR_USEC (60 * USEC_PER_SEC)

static int fail(struct log *log, const struct error *error, int status) {
    log_lines(log, LOG_ERR, error_text(error));
    return status;
}

static int load_board(const struct options *options, struct log *log, struct board *ret) {
    AUTO_ERROR struct error error = {0};
    const char *path = options->board_file, *text = options->backend->board_text;

    if (!path)
        return board_parse("the simulated board", text, strlen(text), ret, &error) < 0
                   ? fail(log, &error, EXIT_FAILURE)
                   : 0;
    if (access(path, F_OK) < 0 && errno == ENOENT) {
        log_print(log, LOG_ERR,
                  "There is no board file at %s, and rasterd never probes a bus on a guess. "
                  "Describe your board there, as rasterd.conf(5) shows, or try --simulate.",
                  path);
        return EX_CONFIG;
    }
    if (board_load(path, ret, &error) < 0) {
        log_lines(log, LOG_ERR, error_text(&error));
        log_print(log, LOG_ERR, "Mend the board file %s and start again; see rasterd.conf(5).",
                  path);
        return EX_CONFIG;
    }
    return 0;
}

static bool load_last_board(const struct options *options, struct log *log, struct board *ret) {
    if (options->simulate || !last_board_load(options->paths.state_dir, ret))
        return false;
    log_print(log, LOG_NOTICE, "Going by the board file that rasterd last started with.");
    return true;
}

/* The outputs do not wait for an adapter, and nothing is held between tries. */
static int try_to_make_safe(const struct options *options, struct core *core, bool *ret_no_adapter,
                            struct error *error) {
    CLEANUP(hardware_close) struct hardware hardware = {options->backend};
    int r = options->backend->open_for_safety(core->board, &hardware, error);

    *ret_no_adapter = r == -ENODEV;
    if (r >= 0) {
        r = core_make_safe(core, hardware.bus, hardware.pins, error);
        if (r >= 0)
            display_clean_up(core->board, hardware.bus);
        return r;
    }
    if (hardware.bus && hardware.pins)
        core_make_safe(core, hardware.bus, hardware.pins, NULL);
    return r;
}

/* False if the process was told to stop. */
static bool wait_for_next_try(const struct board *board, bool no_adapter) {
    for (int look = 0; look < LOOKS_PER_TRY; look++) {
        if (!process_pause(LOOK_EVERY_USEC))
            return false;
        if (no_adapter && hardware_has_adapter(board))
            break;
    }
    return true;
}

static void store_lockout(const char *state_dir, struct log *log) {
    AUTO_ERROR struct error error = {0};

    log_print(log, LOG_CRIT, "The X-ray protection has tripped.");
    if (lockout_store(state_dir, true, &error) < 0)
        log_lines(log, LOG_ERR, error_text(&error));
}

static int make_safe(const struct options *options, const struct board *board, struct log *log) {
    AUTO_ERROR struct error error = {0};
    uint64_t end_usec = monotonic_usec() + (options->wait_for_bus ? LOOK_FOR_USEC : 0);
    struct core core = {board, options->paths.state_dir, .runtime_dir = options->runtime_dir};
    bool no_adapter;
    int r;

    do
        r = try_to_make_safe(options, &core, &no_adapter, &error);
    while (r == -ENODEV && monotonic_usec() < end_usec && wait_for_next_try(board, no_adapter));

    if (core.found_tripped)
        store_lockout(core.state_dir, log);
    if (r == -EBUSY && error.kind == ERROR_BUSY) {
        log_print(log, LOG_NOTICE, "Another process holds the bus, so the chips are left to it.");
        return EXIT_SUCCESS;
    }
    if (r < 0)
        return fail(log, &error, EXIT_FAILURE);
    log_print(log, LOG_INFO, "The board is in its safe state.");
    return EXIT_SUCCESS;
}

static int serve(const struct options *options, const struct board *board, struct log *log) {
    AUTO_CLOSE int state_lock = -1;
    CLEANUP(hardware_close) struct hardware hardware = {options->backend};
    AUTO_ERROR struct error error = {0};

    /* Both locks come before any change to a file or a chip. */
    if (process_lock_folder(options->paths.state_dir, &state_lock, &error) < 0 ||
        options->backend->open(board, options->wait_for_bus, &hardware, &error) < 0 ||
        run_daemon(options, board, &hardware, log, &error) < 0)
        return fail(log, &error, EXIT_FAILURE);
    return EXIT_SUCCESS;
}

/* Returns only if it fails. */
static int run_simulator(char **argv, struct log *log) {
    AUTO_ERROR struct error error = {0};

    process_run_beside("rasterd-sim", argv, &error);
    return fail(log, &error, EXIT_FAILURE);
}

int program_run(int argc, char **argv, const struct backend *backend) {
    CLEANUP(options_clear) struct options options = {0};
    AUTO_ERROR struct error error = {0};
    AUTO_BOARD struct board board = {0};
    CLEANUP(log_close) struct log log;
    int status;

    log_init(&log);
    if (options_parse(argc, argv, backend, &options, &error) < 0) {
        log_print(&log, LOG_ERR, "%s Try 'rasterd --help'.", error_text(&error));
        return EXIT_USAGE;
    }
    if (options.help || options.version) {
        fputs(options.help ? options_help : "rasterd " RASTERD_VERSION "\n", stdout);
        return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    if (options.simulate && !backend->simulated)
        return run_simulator(argv, &log);

    status = load_board(&options, &log, &board);
    if (status != 0 && !(options.safe_state && load_last_board(&options, &log, &board)))
        return status;
    process_prepare();
    return options.safe_state ? make_safe(&options, &board, &log) : serve(&options, &board, &log);
}
