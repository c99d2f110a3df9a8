#include "modeline-syntax.h"

#include <math.h>
#include <string.h>

#include "numbers.h"
#include "output.h"

#define SPACES " \t\n"
#define WORDS_MAX 96

/* Words and numbers */

struct words {
    char *text; /* that the items point into */
    char *items[WORDS_MAX];
    size_t count;
};

static void words_clear(struct words *words) {
    free(words->text);
}
#define AUTO_WORDS CLEANUP(words_clear) struct words

/* Leaves out remarks in brackets, and comments. What is in quotes is one word. A line of more words
 * than any mode has gives none. */
static struct words split(const char *line, const char *separators) {
    struct words words = {must(strdup(line))};

    for (char *at = words.text; *(at += strspn(at, separators));) {
        char *closing = strchr(at + 1, *at == '(' ? ')' : *at);
        bool quoted = (*at == '"' || *at == '\'') && closing;

        if (*at == '(' && closing) {
            at = closing + 1;
        } else if (*at == '#' && words.count > 0) {
            at += strcspn(at, "\n");
        } else if (words.count == WORDS_MAX) {
            words.count = 0;
            break;
        } else {
            words.items[words.count++] = at + quoted;
            at = quoted ? closing : at + strcspn(at, separators);
            if (*at)
                *at++ = '\0';
        }
    }
    return words;
}

/* NAN if it is none. */
static double number(const char *word) {
    double value;

    return parse_double(word, &value) < 0 ? NAN : value;
}

/* How many numbers come in a row, from this word on. */
static size_t run_at(const struct words *words, size_t first) {
    size_t end = first;

    while (end < words->count && !isnan(number(words->items[end])))
        end++;
    return end - first;
}

/* Too large for any timing, unless it is a whole number that fits. */
static uint32_t whole(double value) {
    return value >= 0 && value <= UINT16_MAX && value == floor(value) ? (uint32_t)value
                                                                      : UINT16_MAX + 1;
}

/* Four words: the picture, the start and the end of the sync, and the total. */
static struct timing from_positions(char *const *w) {
    return (struct timing){whole(number(w[0])), whole(number(w[1])), whole(number(w[2])),
                           whole(number(w[3]))};
}

/* The picture, and three words: the lengths of the front porch, the sync and the back porch. */
static struct timing from_porches(const char *active, char *const *w) {
    struct timing timing = {whole(number(active))};

    timing.sync_start = timing.active + whole(number(w[0]));
    timing.sync_end = timing.sync_start + whole(number(w[1]));
    timing.total = timing.sync_end + whole(number(w[2]));
    return timing;
}

static bool is_one_of(const char *word, const char *list) {
    AUTO_FREE char *spaced = text_format(" %s ", word);

    return strcasestr(list, spaced) != NULL;
}

static unsigned flag_of(const char *word) {
    if (is_one_of(word, " interlace "))
        return MODELINE_INTERLACE;
    return is_one_of(word, " doublescan dblscan ") ? MODELINE_DOUBLESCAN : 0;
}

static unsigned flags_among(const char *text, const char *separators) {
    AUTO_WORDS words = split(text, separators);
    unsigned flags = 0;

    for (size_t i = 0; i < words.count; i++)
        flags |= flag_of(words.items[i]);
    return flags;
}

/* The number after `key`, from `*text` on; NAN if there is none. */
static double number_after(const char **text, const char *key) {
    const char *at = *text ? strstr(*text, key) : NULL;

    *text = at ? at + strlen(key) : NULL;
    return at ? strtod(*text + strspn(*text, "\": "), NULL) : NAN;
}

/* X11, and switchres, cvt and gtf: Modeline "name" MHZ H H H H V V V V FLAG... */

/* These move no edge of the sync. With dblclk, both the clock and the pixels are counted halved. */
#define HARMLESS_FLAGS \
    " +hsync -hsync +vsync -vsync csync +csync -csync composite dblclk clkdiv2 pixmux bcast "
#define FLAGS_WITH_NUMBER " vscan hskew "
#define X11_NUMBERS 9

bool begins_with_flag(const char *line) {
    AUTO_WORDS words = split(line, SPACES);

    return words.count > 0 &&
           (flag_of(words.items[0]) || is_one_of(words.items[0], HARMLESS_FLAGS FLAGS_WITH_NUMBER));
}

static char *read_x11_flags(char *const *words, size_t count, struct modeline *ret) {
    for (size_t i = 0; i < count; i++) {
        const char *word = words[i];
        int64_t value;

        if (is_one_of(word, FLAGS_WITH_NUMBER) && i + 1 < count &&
            parse_integer(words[++i], 0, UINT8_MAX, &value) >= 0)
            ret->v_scan = is_one_of(word, " vscan ") ? (unsigned)value : ret->v_scan;
        else if (!flag_of(word) && !is_one_of(word, HARMLESS_FLAGS))
            return text_format("\"%s\" is no flag; there are interlace, doublescan, dblclk and the "
                               "polarities, such as -hsync",
                               word);
        ret->flags |= flag_of(word);
    }
    return NULL;
}

static bool read_x11(const char *text, struct modeline *ret, char **ret_fault) {
    AUTO_WORDS words = split(text, SPACES);

    for (size_t i = 0, run; i < words.count; i += run + 1) {
        run = run_at(&words, i);
        /* The name may be a number too. */
        if (run != X11_NUMBERS && run != X11_NUMBERS + 1)
            continue;

        char *const *w = words.items + i + run - X11_NUMBERS;

        *ret = (struct modeline){number(w[0]) * 1e6, from_positions(w + 1), from_positions(w + 5)};
        *ret_fault = read_x11_flags(w + X11_NUMBERS, words.count - i - run, ret);
        return true;
    }
    return false;
}

/* xrandr --verbose gives a mode three lines, with the clock and the flags on the first. */
static bool read_xrandr(const char *text, struct modeline *ret, char **ret_fault) {
    const char *unit = strstr(text, "MHz"), *clock = unit, *rest = unit;

    if (!unit || !strstr(text, "h: width"))
        return false;

    AUTO_FREE char *flags = must(strndup(unit, strcspn(unit, "\r\n")));

    while (clock > text && !strchr(SPACES, clock[-1]))
        clock--;
    ret->clock_hz = strtod(clock, NULL) * 1e6;
    ret->flags = flags_among(flags, SPACES);
    for (int axis = 0; axis < 2; axis++) {
        struct timing *timing = axis ? &ret->v : &ret->h;

        timing->active = whole(number_after(&rest, axis ? "height" : "width"));
        timing->sync_start = whole(number_after(&rest, "start"));
        timing->sync_end = whole(number_after(&rest, "end"));
        timing->total = whole(number_after(&rest, "total"));
    }
    if (!rest || strstr(rest, "total"))
        *ret_fault = text_format("from xrandr --verbose, give the three lines of one mode");
    return true;
}

/* The DRM tools */

/* modetest: #0 NAME HZ H H H H V V V V KHZ flags: nhsync, interlace; type: driver */
static bool read_modetest(const char *text, struct modeline *ret, char **ret_fault) {
    AUTO_WORDS words = split(text, SPACES);

    for (size_t i = X11_NUMBERS; i < words.count; i++) {
        char *const *w = words.items + i - X11_NUMBERS;

        if (strcmp(words.items[i], "flags:") != 0 || run_at(&words, i - X11_NUMBERS) != X11_NUMBERS)
            continue;
        *ret = (struct modeline){number(w[8]) * 1e3, from_positions(w), from_positions(w + 4),
                                 flags_among(text, SPACES ",;")};
        return true;
    }
    return false;
}

/* The kernel's log and debugfs: "NAME": HZ KHZ H H H H V V V V 0xTYPE 0xFLAGS */
static bool read_kernel(const char *text, struct modeline *ret, char **ret_fault) {
    AUTO_WORDS words = split(text, SPACES);

    if (words.count < 12)
        return false;

    char *const *w = words.items + words.count - 11;

    /* An output that is off has a mode of zeros. */
    if (strncmp(w[9], "0x", 2) != 0 || strncmp(w[10], "0x", 2) != 0 || !(number(w[0]) > 0))
        return false;
    *ret = (struct modeline){number(w[0]) * 1e3, from_positions(w + 1), from_positions(w + 5),
                             (unsigned)strtoul(w[10], NULL, 16)};
    return true;
}

/* kmsprint: 720x480i@59.94 MHZ ACTIVE/FRONT/SYNC/BACK/- ACTIVE/FRONT/SYNC/BACK/- ... */
static bool read_kmsprint(const char *text, struct modeline *ret, char **ret_fault) {
    AUTO_WORDS words = split(text, SPACES);

    for (size_t i = 0; i + 3 < words.count; i++) {
        const char *name = words.items[i];
        AUTO_WORDS h = split(words.items[i + 2], "/");
        AUTO_WORDS v = split(words.items[i + 3], "/");

        if (run_at(&h, 0) != 4 || run_at(&v, 0) != 4)
            continue;
        *ret = (struct modeline){
            number(words.items[i + 1]) * 1e6, from_porches(h.items[0], h.items + 1),
            from_porches(v.items[0], v.items + 1), flags_among(text, SPACES "|")};
        if (name[strspn(name, "0123456789x")] == 'i')
            ret->flags |= MODELINE_INTERLACE;
        return true;
    }
    return false;
}

static double json_number(const char *text, const char *key) {
    AUTO_FREE char *quoted = text_format("\"%s\"", key);

    return number_after(&text, quoted);
}

/* drm_info -j: one mode's object. */
static bool read_drm_info(const char *text, struct modeline *ret, char **ret_fault) {
    const char *first = strstr(text, "\"hdisplay\"");
    double flags = json_number(text, "flags"), v_scan = json_number(text, "vscan");

    if (!first)
        return false;
    *ret = (struct modeline){
        json_number(text, "clock") * 1e3,
        {whole(json_number(text, "hdisplay")), whole(json_number(text, "hsync_start")),
         whole(json_number(text, "hsync_end")), whole(json_number(text, "htotal"))},
        {whole(json_number(text, "vdisplay")), whole(json_number(text, "vsync_start")),
         whole(json_number(text, "vsync_end")), whole(json_number(text, "vtotal"))},
        flags > 0 && flags <= UINT32_MAX ? (unsigned)flags : 0,
        v_scan > 0 && v_scan <= UINT8_MAX ? (unsigned)v_scan : 0,
    };
    if (strstr(first + 1, "\"hdisplay\""))
        *ret_fault = text_format("from drm_info -j, give the object of one mode");
    return true;
}

/* A Raspberry Pi's hdmi_timings and dpi_timings */

enum {
    PI_WIDTH,
    PI_H_PORCHES = 2,
    PI_HEIGHT = 5,
    PI_V_PORCHES = 7,
    PI_RATE = 13,
    PI_INTERLACED,
    PI_CLOCK_HZ,
    PI_NUMBERS = 17,
};

/* Of an interlaced mode, people give the lines of a frame, or a field's porches, or all of a field;
 * and the rate of frames, or of fields. This takes the reading that is nearest to the rate. */
static struct timing pi_frame(struct timing v, double h_hz, double rate_hz) {
    uint32_t front = v.sync_start - v.active, sync = v.sync_end - v.active,
             all = v.total - v.active;
    const struct timing readings[] = {
        v,
        {v.active, v.active + 2 * front, v.active + 2 * sync, v.active + 2 * all + 1},
        {2 * v.active, 2 * v.sync_start, 2 * v.sync_end, 2 * v.total + 1},
    };
    double lines = h_hz / (rate_hz < 40 ? rate_hz : rate_hz / 2);

    for (size_t i = 1; i < COUNT_OF(readings); i++)
        if (fabs(readings[i].total - lines) < fabs(v.total - lines))
            v = readings[i];
    return v;
}

static bool read_pi(const char *text, struct modeline *ret, char **ret_fault) {
    const char *key = strstr(text, "_timings");
    AUTO_WORDS words = split(key ? key + strcspn(key, SPACES "=") : text, SPACES "=");
    char *const *w = words.items;
    size_t run = run_at(&words, 0);

    if (key ? run == 0 : run != PI_NUMBERS)
        return false;
    if (run != PI_NUMBERS) {
        *ret_fault = text_format("a Pi's timings are %d numbers, not %zu", PI_NUMBERS, run);
        return true;
    }
    *ret = (struct modeline){number(w[PI_CLOCK_HZ]), from_porches(w[PI_WIDTH], w + PI_H_PORCHES),
                             from_porches(w[PI_HEIGHT], w + PI_V_PORCHES)};
    if (number(w[PI_INTERLACED]) != 0) {
        ret->flags = MODELINE_INTERLACE;
        ret->v = pi_frame(ret->v, ret->clock_hz / MAX(ret->h.total, 1), number(w[PI_RATE]));
    }
    return true;
}

/* MiSTer: video_mode=ACTIVE,FRONT,SYNC,BACK,ACTIVE,FRONT,SYNC,BACK,KHZ[,POLARITY...] */
static bool read_mister(const char *text, struct modeline *ret, char **ret_fault) {
    const char *key = strcasestr(text, "video_mode"), *equals = key ? strchr(key, '=') : NULL;
    AUTO_WORDS words = split(equals ? equals + 1 : text, SPACES ",;");
    char *const *w = words.items;
    bool complete = run_at(&words, 0) >= 9;

    if (!equals && !(complete && strchr(text, ',') && text[strcspn(text, ",#(")] == ','))
        return false;
    if (complete)
        *ret = (struct modeline){number(w[8]) * 1e3, from_porches(w[0], w + 1),
                                 from_porches(w[4], w + 5)};
    else
        *ret_fault = text_format("this video_mode leaves the timing to the MiSTer. Give its nine "
                                 "numbers, from the width to the clock in kHz");
    return true;
}

const syntax_fn page_syntaxes[] = {read_xrandr, read_drm_info, NULL};
const syntax_fn line_syntaxes[] = {read_pi,       read_mister, read_modetest, read_kernel,
                                   read_kmsprint, read_x11,    NULL};
