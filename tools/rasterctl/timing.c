#include "timing.h"

#include <string.h>

#include "numbers.h"

#define WORDS_MAX 64
#define SPACES " \t\r\n"
#define NUMBERS 9 /* the clock, and four for each direction */
#define CLOCK_MAX_MHZ 5000
#define EXAMPLE "\"320x240\" 6.7 320 336 367 426 240 244 247 262 -hsync -vsync"

struct words {
    char *items[WORDS_MAX];
    size_t count;
};

struct rates timing_rates(const struct timing *timing) {
    double h_hz = timing->clock_hz / timing->h_total;
    double lines = (double)timing->v_total * (timing->doublescan ? 2 : 1) * MAX(timing->v_scan, 1);

    return (struct rates){h_hz, h_hz / lines * (timing->interlaced ? 2 : 1), timing->interlaced};
}

static bool is_quote(char c) {
    return c == '"' || c == '\'';
}

/* Leaves out comments and remarks in brackets. What is in quotes is one word. */
static char *split(char *text, struct words *words) {
    while (*(text += strspn(text, SPACES))) {
        char *closing = strchr(text + 1, *text == '(' ? ')' : *text);

        if (*text == '#') {
            text += strcspn(text, "\n");
            continue;
        }
        if (*text == '(' && closing) {
            text = closing + 1;
            continue;
        }
        if (words->count == WORDS_MAX)
            return text_format("it has more than %d words", WORDS_MAX);

        bool quoted = is_quote(*text) && closing;

        words->items[words->count++] = text + quoted;
        text = quoted ? closing : text + strcspn(text, SPACES);
        if (*text)
            *text++ = '\0';
    }
    return NULL;
}

static bool is_number(const char *word) {
    return parse_double(word, &(double){0}) >= 0;
}

/* Where the last run of enough numbers ends, or 0. The label before it may be a number too. */
static size_t end_of_numbers(const struct words *words, size_t *ret_runs) {
    size_t end = 0, run = 0;

    for (size_t i = 0; i < words->count; i++) {
        run = is_number(words->items[i]) ? run + 1 : 0;
        *ret_runs += run == NUMBERS;
        if (run >= NUMBERS)
            end = run <= NUMBERS + 1 ? i + 1 : 0;
    }
    return end;
}

static char *read_direction(char *const *words, const char *name, unsigned *ret_total) {
    int64_t value = 1;

    for (int i = 0; i < 4; i++)
        if (parse_integer(words[i], value, UINT16_MAX, &value) < 0)
            return text_format("the %s numbers, %s %s %s %s, must be whole, and must not fall",
                               name, words[0], words[1], words[2], words[3]);
    *ret_total = (unsigned)value;
    return NULL;
}

static char *read_flags(char *const *words, size_t count, struct timing *timing) {
    static const char harmless[] = " +hsync -hsync +vsync -vsync csync +csync -csync composite ";

    for (size_t i = 0; i < count; i++) {
        AUTO_FREE char *spaced = text_format(" %s ", words[i]);
        bool scans = strcasecmp(words[i], "vscan") == 0;
        int64_t value;

        if (strcasecmp(words[i], "interlace") == 0) {
            timing->interlaced = true;
        } else if (strcasecmp(words[i], "doublescan") == 0) {
            timing->doublescan = true;
        } else if ((scans || strcasecmp(words[i], "hskew") == 0) && i + 1 < count &&
                   parse_integer(words[++i], 0, UINT16_MAX, &value) >= 0) {
            timing->v_scan = scans ? (unsigned)value : timing->v_scan;
        } else if (!strcasestr(harmless, spaced)) {
            return text_format("\"%s\" is no flag; there are interlace, doublescan and the "
                               "polarities, such as -hsync",
                               words[i]);
        }
    }
    return NULL;
}

/* The number after `key`, from `*text` on. */
static unsigned number_after(const char **text, const char *key) {
    const char *at = *text ? strstr(*text, key) : NULL;

    *text = at ? at + strlen(key) : NULL;
    return at ? (unsigned)MIN(strtoul(*text, NULL, 10), UINT16_MAX) : 0;
}

/* `xrandr --verbose` gives a mode three lines, with the clock and the flags on the first. */
static char *parse_verbose(const char *text, const char *unit, struct timing *ret) {
    AUTO_FREE char *flags = must(strndup(unit, strcspn(unit, "\n")));
    const char *clock = unit, *rest = unit;

    while (clock > text && !strchr(SPACES, clock[-1]))
        clock--;
    *ret = (struct timing){.clock_hz = strtod(clock, NULL) * 1e6,
                           .interlaced = strcasestr(flags, "interlace"),
                           .doublescan = strcasestr(flags, "doublescan")};
    ret->h_total = number_after(&rest, "total");
    ret->v_total = number_after(&rest, "total");
    if (ret->clock_hz > 0 && ret->h_total && ret->v_total && !strstr(rest, "total"))
        return NULL;
    return text_format("from xrandr --verbose, give the three lines of one mode");
}

char *timing_parse(const char *text, struct timing *ret) {
    if (strstr(text, "h: width") && strstr(text, "MHz"))
        return parse_verbose(text, strstr(text, "MHz"), ret);

    AUTO_FREE char *copy = must(strdup(text));
    struct words words = {0};
    char *fault = split(copy, &words);
    size_t runs = 0, end = end_of_numbers(&words, &runs);
    double mhz = 0;

    if (fault)
        return fault;
    if (runs > 1)
        return text_format("it holds %zu modes; give one", runs);
    if (end == 0)
        return text_format("it needs a clock in MHz and eight numbers, as in " EXAMPLE);

    char **numbers = words.items + end - NUMBERS;

    parse_double(numbers[0], &mhz);
    if (!(mhz > 0 && mhz <= CLOCK_MAX_MHZ))
        return text_format("the clock, %s, must be in MHz", numbers[0]);
    *ret = (struct timing){.clock_hz = mhz * 1e6};
    fault = read_direction(numbers + 1, "horizontal", &ret->h_total);
    if (!fault)
        fault = read_direction(numbers + 5, "vertical", &ret->v_total);
    return fault ? fault : read_flags(words.items + end, words.count - end, ret);
}
