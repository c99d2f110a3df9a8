#include "system/options.h"

#include <getopt.h>

#include "build-config.h"

/* As rasterd.service has them. */
#define SERVICE_STATE_DIR "/var/lib/rasterd"
#define SERVICE_RUNTIME_DIR "/run/rasterd"

const char options_help[] =
    "Usage: rasterd [OPTION]...\n"
    "Keeps a display's sync, deflection and decoder chips in step with its source.\n"
    "\n"
    "  --config FILE    the board file (" RASTERD_BOARD_FILE ")\n"
    "  --profiles DIR   a folder of profiles; repeat it, in rising priority; of several,\n"
    "                   the first is the stock one\n"
    "                   (" RASTERD_STOCK_PROFILES ", " RASTERD_SITE_PROFILES ")\n"
    "  --state-dir DIR  where adjustments and bundles are kept (" RASTERD_STATE_DIR ")\n"
    "  --simulate       run rasterd-sim, on a simulated board; without --config it has three\n"
    "                   chips, and without --state-dir its state stays in memory\n"
    "  --session        use the session bus, not the system bus\n"
    "  --wait-for-bus   if the I2C adapter is absent, start in the bus fault and wait for it\n"
    "  --safe-state     make the deflection and each output safe and exit, as after a crash\n"
    "                   (with --wait-for-bus: as soon as the adapter appears, within a minute)\n"
    "  --version        print the version\n"
    "  -h, --help       print this text\n"
    "\n"
    "Exit status: 0 success, 1 failure, 2 wrong usage, 78 missing or broken board file.\n";

enum {
    OPTION_CONFIG = 0x100,
    OPTION_PROFILES,
    OPTION_STATE_DIR,
    OPTION_SIMULATE,
    OPTION_SESSION,
    OPTION_WAIT_FOR_BUS,
    OPTION_SAFE_STATE,
    OPTION_VERSION,
};

static const struct option long_options[] = {
    {"config", required_argument, NULL, OPTION_CONFIG},
    {"profiles", required_argument, NULL, OPTION_PROFILES},
    {"state-dir", required_argument, NULL, OPTION_STATE_DIR},
    {"simulate", no_argument, NULL, OPTION_SIMULATE},
    {"session", no_argument, NULL, OPTION_SESSION},
    {"wait-for-bus", no_argument, NULL, OPTION_WAIT_FOR_BUS},
    {"safe-state", no_argument, NULL, OPTION_SAFE_STATE},
    {"version", no_argument, NULL, OPTION_VERSION},
    {"help", no_argument, NULL, 'h'},
    {0},
};

static int take_option(struct options *options, int option, const char *word, struct error *error) {
    if (option == ':' || (optarg && !*optarg))
        return error_set(error, ERROR_INVALID_ARGUMENT, "The option '%s' needs a path.", word);

    switch (option) {
    case OPTION_CONFIG:
        options->board_file = optarg;
        return 0;
    case OPTION_PROFILES:
        options->given_dirs[options->paths.n_profile_dirs++] = optarg;
        return 0;
    case OPTION_STATE_DIR:
        options->paths.state_dir = optarg;
        return 0;
    case OPTION_SIMULATE:
        options->simulate = true;
        return 0;
    case OPTION_SESSION:
        options->session = true;
        return 0;
    case OPTION_WAIT_FOR_BUS:
        options->wait_for_bus = true;
        return 0;
    case OPTION_SAFE_STATE:
        options->safe_state = true;
        return 0;
    case OPTION_VERSION:
        options->version = true;
        return 0;
    case 'h':
        options->help = true;
        return 0;
    default:
        return error_set(error, ERROR_INVALID_ARGUMENT, "There is no option '%s'.", word);
    }
}

static void fill_defaults(struct options *options) {
    static const char *const profile_dirs[] = {RASTERD_STOCK_PROFILES, RASTERD_SITE_PROFILES};

    options->paths.profile_dirs = options->given_dirs;
    if (options->paths.n_profile_dirs == 0) {
        options->paths.profile_dirs = profile_dirs;
        options->paths.n_profile_dirs = COUNT_OF(profile_dirs);
    }
    /* As with the defaults, so that a broken site file still leaves profiles to run on. */
    if (options->paths.n_profile_dirs > 1)
        options->paths.stock_dir = options->paths.profile_dirs[0];
    options->runtime_dir = getenv("RUNTIME_DIRECTORY");
    if (options->runtime_dir && !*options->runtime_dir)
        options->runtime_dir = NULL;

    /* A simulation must never reach a real unit's board file or state unasked. */
    if (options->simulate)
        return;
    if (!options->board_file)
        options->board_file = RASTERD_BOARD_FILE;
    if (!options->paths.state_dir)
        options->paths.state_dir = RASTERD_STATE_DIR;
    /* Run by hand on the service's state, it must see the service's lockout too. */
    if (!options->runtime_dir && strcmp(options->paths.state_dir, SERVICE_STATE_DIR) == 0)
        options->runtime_dir = SERVICE_RUNTIME_DIR;
}

int options_parse(int argc, char **argv, const struct backend *backend, struct options *ret,
                  struct error *error) {
    *ret = (struct options){backend, .given_dirs = calloc(argc + 1, sizeof(char *)),
                            .simulate = backend->simulated};
    if (!ret->given_dirs)
        return error_set(error, ERROR_FAILED, "Out of memory.");

    while (optind < argc) {
        const char *word = argv[optind];
        int option = getopt_long(argc, argv, "+:h", long_options, NULL);
        int r;

        if (option < 0)
            break;
        r = take_option(ret, option, word, error);
        if (r < 0)
            return r;
    }
    if (optind < argc)
        return error_set(error, ERROR_INVALID_ARGUMENT, "'%s' is not an option.", argv[optind]);

    fill_defaults(ret);
    return 0;
}

void options_clear(struct options *options) {
    free(options->given_dirs);
    *options = (struct options){0};
}
