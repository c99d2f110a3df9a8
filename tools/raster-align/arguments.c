#include "arguments.h"

#include <err.h>
#include <getopt.h>

#include "build-config.h"

#define DEVICE "/dev/video0"
#define FILL_PERCENT 96
#define FILL_MIN 50
#define FILL_MAX 130
#define SETTLE_MSEC 600 /* a deflection processor's V size takes up to half a second */
#define SETTLE_MAX_MSEC 60000
#define OPENING_MIN 32 /* pixels a side */

static const char help[] =
    "Usage: raster-align [OPTION...]\n"
    "       raster-align --measure PHOTO [OPTION...]\n"
    "Straightens a tube's picture through a camera, or measures a photo of one.\n"
    "\n"
    "  --camera DEVICE           a webcam (" DEVICE ")\n"
    "  --camera-command COMMAND  in place of that, a command that prints one JPEG or PNG\n"
    "  --grid COLUMNSxROWS       the source shows its own crosshatch of so many cells;\n"
    "                            otherwise this machine shows one\n"
    "  --output NAME             the screen to show it on, such as VGA-1\n"
    "  --corners X,Y,X,Y,X,Y,X,Y the bezel's opening in the photo, clockwise from the\n"
    "                            top left; otherwise it is found\n"
    "  --fill PERCENT            how much of the opening the outer lines span (96)\n"
    "  --settle MILLISECONDS     the wait before each photo (600)\n"
    "  --save                    save the result\n"
    "  --measure PHOTO           say what is wrong in a photo; needs no daemon\n"
    "  --report FILE.png         where the picture of the result goes\n"
    "  --json                    print the result as JSON\n"
    "  --session                 find rasterd on the session bus\n"
    "  -h, --help                print this text\n"
    "  --version                 print the version\n";

/* Exactly `count` numbers from `low` to `high`, with one of `separators` between two. */
static bool parse_numbers(const char *text, const char *separators, int count, double low,
                          double high, double *ret) {
    for (int i = 0; i < count; i++) {
        size_t size = strcspn(text, separators);
        char word[32] = "", *end;

        if (size >= sizeof(word) || (text[size] == '\0') != (i == count - 1))
            return false;
        ret[i] = strtod(memcpy(word, text, size), &end);
        if (end == word || *end || !(ret[i] >= low && ret[i] <= high))
            return false;
        text += size + 1;
    }
    return true;
}

static int parse_grid(const char *text, struct arguments *arguments) {
    double cells[2];

    if (!parse_numbers(text, "xX", 2, CELLS_MIN, CELLS_MAX, cells) || cells[0] != floor(cells[0]) ||
        cells[1] != floor(cells[1])) {
        warnx(
            "--grid takes the cells across and down, each from %d to %d, such as 16x12, not \"%s\"",
            CELLS_MIN, CELLS_MAX, text);
        return -EINVAL;
    }
    arguments->cells = POINT(cells[0], cells[1]);
    return 1;
}

static bool runs_clockwise_from_top_left(const point corners[CORNERS]) {
    for (int i = 0; i < CORNERS; i++) {
        point side = corners[(i + 1) % CORNERS] - corners[i];
        point next = corners[(i + 2) % CORNERS] - corners[(i + 1) % CORNERS];
        point way = (square_corner((i + 1) % CORNERS) - square_corner(i)) / 2;

        if (cross(side, next) <= 0 || dot(side, way) < fmax(OPENING_MIN, length(side) * M_SQRT1_2))
            return false;
    }
    return true;
}

static int parse_corners(const char *text, struct arguments *arguments) {
    double values[2 * CORNERS];

    arguments->has_corners = parse_numbers(text, ",", 2 * CORNERS, -1e5, 1e5, values);
    for (int i = 0; arguments->has_corners && i < CORNERS; i++)
        arguments->corners[i] = POINT(values[2 * i], values[2 * i + 1]);
    if (arguments->has_corners && runs_clockwise_from_top_left(arguments->corners))
        return 1;
    warnx("--corners takes X,Y of four corners in pixels, clockwise from the top left, not \"%s\"",
          text);
    return -EINVAL;
}

static int parse_amount(const char *what, const char *text, int low, int high, double *ret) {
    if (parse_numbers(text, "", 1, low, high, ret))
        return 1;
    warnx("%s from %d to %d, not \"%s\"", what, low, high, text);
    return -EINVAL;
}

static int parse_option(int option, struct arguments *arguments) {
    double amount = 0;
    int r = 1;

    switch (option) {
    case 'c':
        arguments->device = optarg;
        break;
    case 'C':
        arguments->command = optarg;
        break;
    case 'm':
        arguments->photo = optarg;
        break;
    case 'o':
        arguments->output = optarg;
        break;
    case 'r':
        arguments->report = optarg;
        break;
    case 's':
        arguments->save = true;
        break;
    case 'j':
        arguments->json = true;
        break;
    case 'u':
        arguments->session_bus = true;
        break;
    case 'f':
        r = parse_amount("--fill takes a percentage", optarg, FILL_MIN, FILL_MAX, &amount);
        arguments->fill = amount / 100;
        break;
    case 'w':
        r = parse_amount("--settle takes milliseconds", optarg, 0, SETTLE_MAX_MSEC, &amount);
        arguments->settle_msec = r > 0 ? (int)amount : 0;
        break;
    case 'g':
        return parse_grid(optarg, arguments);
    case 'k':
        return parse_corners(optarg, arguments);
    case 'h':
        fputs(help, stdout);
        return 0;
    case 'v':
        puts("raster-align " RASTERD_VERSION);
        return 0;
    default:
        warnx("see raster-align --help");
        return -EINVAL;
    }
    return r;
}

static const char *find_conflict(const struct arguments *arguments) {
    if (arguments->device && arguments->command)
        return "give only one of --camera and --camera-command";
    if (arguments->photo &&
        (arguments->device || arguments->command || arguments->save || arguments->output))
        return "--measure only reads a photo, so it takes no camera, --output or --save";
    if (arguments->output && arguments->cells != 0)
        return "with --grid the source shows the pattern, so there is no use for --output";
    return NULL;
}

int arguments_parse(int argc, char **argv, struct arguments *ret) {
    static const struct option known[] = {
        {"camera", required_argument, NULL, 'c'},
        {"camera-command", required_argument, NULL, 'C'},
        {"corners", required_argument, NULL, 'k'},
        {"fill", required_argument, NULL, 'f'},
        {"grid", required_argument, NULL, 'g'},
        {"help", no_argument, NULL, 'h'},
        {"json", no_argument, NULL, 'j'},
        {"measure", required_argument, NULL, 'm'},
        {"output", required_argument, NULL, 'o'},
        {"report", required_argument, NULL, 'r'},
        {"save", no_argument, NULL, 's'},
        {"session", no_argument, NULL, 'u'},
        {"settle", required_argument, NULL, 'w'},
        {"version", no_argument, NULL, 'v'},
        {0},
    };
    int option;

    *ret = (struct arguments){.fill = FILL_PERCENT / 100.0, .settle_msec = SETTLE_MSEC};
    while ((option = getopt_long(argc, argv, "h", known, NULL)) >= 0) {
        int r = parse_option(option, ret);

        if (r <= 0)
            return r;
    }
    if (optind < argc) {
        warnx("unexpected argument \"%s\"; see raster-align --help", argv[optind]);
        return -EINVAL;
    }
    if (find_conflict(ret)) {
        warnx("%s", find_conflict(ret));
        return -EINVAL;
    }
    if (!ret->command && !ret->device)
        ret->device = DEVICE;
    return 1;
}
