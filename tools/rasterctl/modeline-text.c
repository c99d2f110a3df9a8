/* Finds the one mode in a text. modeline-syntax.c knows each way to write it. */
#include <string.h>

#include "modeline-syntax.h"
#include "output.h"

#define CLOCK_MIN_HZ 1e5
#define CLOCK_MAX_HZ 5e9
#define EXAMPLE "\"320x240\" 6.7 320 336 367 426 240 244 247 262 -hsync -vsync"

struct search {
    struct modeline found;
    size_t count;
    char *fault; /* the first */
};

static char *check_timing(struct timing t, const char *name) {
    if (t.active > 0 && t.active <= t.sync_start && t.sync_start <= t.sync_end &&
        t.sync_end <= t.total && t.total <= UINT16_MAX)
        return NULL;
    return text_format("the %s numbers must be whole, from 1 to %d, and must not fall", name,
                       UINT16_MAX);
}

static char *check(const struct modeline *modeline) {
    char *fault = check_timing(modeline->h, "horizontal");

    if (!fault)
        fault = check_timing(modeline->v, "vertical");
    if (!fault && !(modeline->clock_hz >= CLOCK_MIN_HZ && modeline->clock_hz <= CLOCK_MAX_HZ))
        return text_format("its clock comes to %g MHz. A modeline has it in MHz, video_mode in kHz "
                           "and a Pi's timings in Hz",
                           modeline->clock_hz / 1e6);
    return fault;
}

static void try_syntaxes(struct search *search, const syntax_fn *syntaxes, const char *text) {
    for (; *syntaxes; syntaxes++) {
        struct modeline modeline = {0};
        AUTO_FREE char *fault = NULL;

        if (!(*syntaxes)(text, &modeline, &fault))
            continue;
        search->count++;
        search->found = modeline;
        if (!search->fault)
            search->fault = fault ? TAKE(fault) : check(&modeline);
        return;
    }
}

static bool is_comment(const char *line) {
    line += strspn(line, " \t");
    /* modetest numbers its modes with a #. */
    return *line == ';' || (*line == '#' && !strstr(line, " flags:"));
}

/* A modeline may be wrapped: it goes on where the next line begins with a flag, or, with
 * `join_all`, anywhere. */
static void search_lines(struct search *search, const char *text, bool join_all) {
    AUTO_FREE char *copy = must(strdup(text));
    AUTO_FREE char *statement = NULL;

    for (char *rest = copy, *line; (line = strsep(&rest, "\r\n"));) {
        if (!line[strspn(line, " \t")] || is_comment(line))
            continue;
        if (statement && !join_all && !begins_with_flag(line)) {
            try_syntaxes(search, line_syntaxes, statement);
            free(TAKE(statement));
        }
        text_append(&statement, "\n", line);
    }
    if (statement)
        try_syntaxes(search, line_syntaxes, statement);
}

char *modeline_parse(const char *text, struct modeline *ret) {
    struct search search = {0};

    try_syntaxes(&search, page_syntaxes, text);
    if (search.count == 0)
        search_lines(&search, text, false);
    if (search.count == 0)
        search_lines(&search, text, true);
    if (search.count == 1) {
        *ret = search.found;
        return search.fault;
    }
    free(search.fault);
    return search.count ? text_format("it holds %zu modes; give one", search.count)
                        : text_format("it needs a clock in MHz and eight numbers, as in " EXAMPLE);
}
