#include "options.h"

#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <libevdev/libevdev.h>
#include <stdio.h>
#include <stdlib.h>

#include "backend.h"
#include "build-config.h"
#include "util.h"

#define SIDE_MAX 8192
#define TIMEOUT_SEC 20
#define TIMEOUT_MAX_SEC 3600

static const char help[] =
    "Usage: raster-osd [OPTION...]\n"
    "The on-screen menu and test patterns of rasterd.\n"
    "\n"
    "  --overlay            for viewers: draw over the picture, and only when called up\n"
    "  --keys-only          draw nothing: keys move and size the picture of another program\n"
    "  --menu-key NAME      a further Menu key, such as KEY_9 or BTN_MODE\n"
    "  --rotate DEGREES     90, 180 or 270, clockwise: for an upright tube\n"
    "  --timeout SECONDS    hide the overlay this long after the last key (20; 0 for never)\n"
    "  --pattern NAME       crosshatch (the default), dots, moire, bars, white or black\n"
    "  --page NAME          start at a page (main, shape, input, service, ...), at one\n"
    "                       control, or with the menu closed (none)\n"
    "  --size WxH           a window or a snapshot of this size; otherwise full screen\n"
    "  --preview            show the pattern as the simulated tube would\n"
    "  --snapshot FILE.png  write one picture and end; needs no display\n"
    "  --beside FILE.png    put an earlier snapshot at the left of this one\n"
    "  --backend NAME       wayland, x11 or kms, in place of the one that is found\n"
    "  --output NAME        the screen to use, such as VGA-1\n"
    "  --input FOLDER       read the remotes there, in place of /dev/input; or none\n"
    "  --session            find rasterd on the session bus\n"
    "  -h, --help           print this text\n"
    "  --version            print the version\n"
    "\n"
    "Keys: the arrows, Enter and Escape do everything. P changes the pattern and Q quits.\n"
    "The Menu key, or SIGUSR1, calls up the overlay.\n"
    "With --keys-only: Menu, arrows for the position, OK, arrows for the size, OK to save.\n"
    "With --preview, 1 to 9 plug in a simulated source and 0 unplugs it.\n";

static int parse_size(const char *text, struct options *options) {
    char *end;
    long width = strtol(text, &end, 10);
    long height = *end == 'x' || *end == 'X' ? strtol(end + 1, &end, 10) : 0;

    if (*end || width < WIDTH_MIN || height < HEIGHT_MIN || MAX(width, height) > SIDE_MAX) {
        warnx("--size takes WIDTHxHEIGHT, from %dx%d to %dx%d, not \"%s\"", WIDTH_MIN, HEIGHT_MIN,
              SIDE_MAX, SIDE_MAX, text);
        return -EINVAL;
    }
    options->width = (int)width;
    options->height = (int)height;
    return 1;
}

static int parse_pattern(const char *name, struct options *options) {
    int pattern = pattern_find(name);

    if (pattern >= 0) {
        options->pattern = pattern;
        return 1;
    }
    warnx("there is no pattern \"%s\"; the patterns are:", name);
    for (pattern = 0; pattern < PATTERNS; pattern++)
        fprintf(stderr, "  %s\n", pattern_name(pattern));
    return -EINVAL;
}

static int parse_timeout(const char *text, struct options *options) {
    char *end;
    long seconds = strtol(text, &end, 10);

    if (*end || end == text || seconds < 0 || seconds > TIMEOUT_MAX_SEC) {
        warnx("--timeout takes whole seconds from 0 to %d, not \"%s\"", TIMEOUT_MAX_SEC, text);
        return -EINVAL;
    }
    options->timeout_sec = (int)seconds;
    return 1;
}

static int parse_rotation(const char *text, struct options *options) {
    static const char *const angles[] = {"0", "90", "180", "270"};

    for (size_t i = 0; i < COUNT_OF(angles); i++)
        if (equal(text, angles[i])) {
            options->rotation = 90 * (int)i;
            return 1;
        }
    warnx("--rotate takes 90, 180 or 270, not \"%s\"", text);
    return -EINVAL;
}

static int parse_menu_key(const char *name, struct options *options) {
    int code = libevdev_event_code_from_name(EV_KEY, name);

    options->menu_key = (unsigned)code;
    if (code > 0)
        return 1;
    warnx("--menu-key takes a name as evtest prints it, such as KEY_9 or BTN_MODE, not \"%s\"",
          name);
    return -EINVAL;
}

static int parse_backend(const char *name, struct options *options) {
    options->backend = backend_called(name);
    if (options->backend != BACKEND_ANY)
        return 1;
    warnx("--backend takes wayland, x11 or kms, not \"%s\"", name);
    return -EINVAL;
}

static int parse_option(int option, struct options *options) {
    switch (option) {
    case 'a':
        options->page = optarg;
        return 1;
    case 'b':
        options->beside = optarg;
        return 1;
    case 'o':
        options->snapshot = optarg;
        return 1;
    case 'p':
        options->preview = true;
        return 1;
    case 'u':
        options->session_bus = true;
        return 1;
    case 'O':
        options->overlay = true;
        return 1;
    case 'i':
        options->input = optarg;
        return 1;
    case 'm':
        options->output = optarg;
        return 1;
    case 'k':
        options->keys_only = options->overlay = true;
        return 1;
    case 'K':
        return parse_menu_key(optarg, options);
    case 'r':
        return parse_rotation(optarg, options);
    case 'B':
        return parse_backend(optarg, options);
    case 'T':
        return parse_timeout(optarg, options);
    case 's':
        return parse_size(optarg, options);
    case 't':
        return parse_pattern(optarg, options);
    case 'h':
        fputs(help, stdout);
        return 0;
    case 'v':
        puts("raster-osd " RASTERD_VERSION);
        return 0;
    default:
        warnx("see raster-osd --help");
        return -EINVAL;
    }
}

static const char *find_conflict(const struct options *options) {
    if (options->keys_only && (options->snapshot || options->preview || options->page ||
                               options->width > 0 || options->pattern != PATTERN_NONE))
        return "--keys-only draws nothing, so it cannot go with --page, --pattern, --preview, "
               "--size or --snapshot";
    if (options->beside && !options->snapshot)
        return "--beside needs --snapshot";
    if (options->timeout_sec >= 0 && !options->overlay)
        return "--timeout needs --overlay";
    if (options->overlay && options->preview)
        return "--overlay draws over a real picture, so it cannot go with --preview";
    if (options->overlay && options->width > 0 && !options->snapshot)
        return "an overlay has the size of the screen, so --size needs --snapshot";
    return NULL;
}

static void fill_defaults(struct options *options) {
    if (options->keys_only)
        options->backend = BACKEND_NO_SCREEN;
    else if (options->backend == BACKEND_ANY)
        options->backend = backend_found();
    if (options->timeout_sec < 0)
        options->timeout_sec = options->overlay ? TIMEOUT_SEC : 0;
    if (options->pattern == PATTERN_NONE && !options->overlay)
        options->pattern = PATTERN_CROSSHATCH;

    if (!options->page && !options->snapshot && !options->overlay)
        options->page = "main";
    else if (options->page && equal(options->page, "none"))
        options->page = NULL;

    if (options->width == 0 && (options->snapshot || options->preview)) {
        options->width = options->snapshot ? 800 : 1152;
        options->height = options->snapshot ? 600 : 648;
    }
}

int options_parse(int argc, char **argv, struct options *ret) {
    static const struct option known[] = {
        {"beside", required_argument, NULL, 'b'},  {"help", no_argument, NULL, 'h'},
        {"page", required_argument, NULL, 'a'},    {"pattern", required_argument, NULL, 't'},
        {"preview", no_argument, NULL, 'p'},       {"session", no_argument, NULL, 'u'},
        {"size", required_argument, NULL, 's'},    {"snapshot", required_argument, NULL, 'o'},
        {"version", no_argument, NULL, 'v'},       {"overlay", no_argument, NULL, 'O'},
        {"timeout", required_argument, NULL, 'T'}, {"backend", required_argument, NULL, 'B'},
        {"output", required_argument, NULL, 'm'},  {"input", required_argument, NULL, 'i'},
        {"keys-only", no_argument, NULL, 'k'},     {"menu-key", required_argument, NULL, 'K'},
        {"rotate", required_argument, NULL, 'r'},  {0},
    };
    int option;

    *ret = (struct options){.pattern = PATTERN_NONE, .timeout_sec = -1};
    while ((option = getopt_long(argc, argv, "h", known, NULL)) >= 0) {
        int r = parse_option(option, ret);

        if (r <= 0)
            return r;
    }
    if (optind < argc) {
        warnx("unexpected argument \"%s\"; see raster-osd --help", argv[optind]);
        return -EINVAL;
    }
    if (find_conflict(ret)) {
        warnx("%s", find_conflict(ret));
        return -EINVAL;
    }
    fill_defaults(ret);
    return 1;
}
