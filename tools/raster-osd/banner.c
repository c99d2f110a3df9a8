#include "banner.h"

#include <ctype.h>
#include <stdio.h>

#include "icon.h"

#define PADDING 7
#define TITLE_HEIGHT 23
#define LINE_HEIGHT 11
#define LINES_MAX 4

static struct banner make(const char *icon, uint32_t color, const char *title, const char *text) {
    struct banner banner = {icon, color};

    snprintf(banner.title, sizeof(banner.title), "%s", title);
    snprintf(banner.text, sizeof(banner.text), "%s", text);
    banner.text[0] = (char)toupper((unsigned char)banner.text[0]);
    return banner;
}

/* The daemon puts a command in backquotes. A viewer has no shell, so that clause is left out. */
static struct banner without_commands(struct banner banner) {
    char *text = banner.text, *kept = text;

    while (*text) {
        size_t length = 1;

        while (text[length] && !(strchr(".;", text[length - 1]) && text[length] == ' '))
            length++;
        if (!memchr(text, '`', length))
            kept = (char *)memmove(kept, text, length) + length;
        text += length;
    }
    if (kept > banner.text && kept[-1] == ';')
        kept[-1] = '.';
    *kept = '\0';
    return banner;
}

static struct banner for_fault(const rasterd_status *status, bool for_viewer) {
    static const struct {
        enum rasterd_fault fault;
        const char *title, *advice;
    } faults[] = {
        {RASTERD_FAULT_X_RAY, "X-ray protection tripped",
         "The display has switched itself off for safety. Have it serviced."},
        {RASTERD_FAULT_BUS, "The chips do not answer",
         "If the picture does not return, have it serviced."},
        {RASTERD_FAULT_NO_LOCK, "The deflection does not lock", "Check the source and its cable."},
    };

    for (size_t i = 0; i < COUNT_OF(faults); i++)
        if (faults[i].fault == rasterd_status_get_fault(status))
            return make("warning", COLOR_ERROR, faults[i].title,
                        for_viewer ? faults[i].advice : rasterd_status_get_detail(status));
    return make("warning", COLOR_ERROR, "Fault", rasterd_status_get_detail(status));
}

static struct banner for_state(const struct model *model, bool for_viewer) {
    static const struct {
        enum rasterd_state state;
        const char *title, *icon;
        uint32_t color;
    } states[] = {
        {RASTERD_STATE_NO_SIGNAL, "No signal", "no-signal", COLOR_WARNING},
        {RASTERD_STATE_OUT_OF_RANGE, "Out of range", "warning", COLOR_WARNING},
        {RASTERD_STATE_DETECTING, "Detecting the source", "sync", COLOR_ACCENT},
        {RASTERD_STATE_STANDBY, "Standby", "standby", COLOR_QUIET},
        {RASTERD_STATE_SERVICE, "Service work", "service", COLOR_ACCENT},
    };
    const rasterd_status *status = model->status;
    struct banner banner = make("information", COLOR_ACCENT, rasterd_status_get_state_name(status),
                                rasterd_status_get_detail(status));

    for (size_t i = 0; i < COUNT_OF(states); i++)
        if (states[i].state == rasterd_status_get_state(status))
            banner = make(states[i].icon, states[i].color, states[i].title,
                          rasterd_status_get_detail(status));
    if (for_viewer && model_state(model) == RASTERD_STATE_OUT_OF_RANGE)
        COPY_TEXT(banner.text, "The display cannot show this mode. Choose another on the source.");
    COPY_TEXT(banner.aside, model_input_label(model));
    return banner;
}

static struct banner for_format(const struct model *model) {
    struct banner banner = make("screen", COLOR_GOOD, model_source_name(model), "");
    const char *input = model_input_label(model);
    char rates[NAME_SIZE];

    model_describe_rates(model, rates);
    snprintf(banner.aside, sizeof(banner.aside), "%s%s%s", input, input[0] && rates[0] ? " · " : "",
             rates);
    model_title(model, banner.text);
    return banner;
}

static struct banner choose(const struct sender *sender, const struct probe *probe,
                            bool format_is_new, bool for_viewer) {
    const struct model *model = sender->model;

    if (!model->known)
        return make("sync", COLOR_QUIET, "Waiting for rasterd", "");
    if (!model->present)
        return make("warning", COLOR_ERROR, "rasterd is not running",
                    "The menu carries on as soon as it is back.");
    if (sender->notice.is_error)
        return make("cancel", COLOR_ERROR, "That did not work", sender->notice.text);
    if (model_state(model) == RASTERD_STATE_FAULT)
        return for_fault(model->status, for_viewer);
    if (probe && probe_obstacle(probe))
        return make("no-signal", COLOR_WARNING, "No preview", probe_obstacle(probe));
    if (model_state(model) != RASTERD_STATE_LOCKED)
        return for_state(model, for_viewer);
    return format_is_new ? for_format(model) : (struct banner){0};
}

struct banner banner_choose(const struct sender *sender, const struct probe *probe,
                            bool format_is_new, bool for_viewer) {
    struct banner banner = choose(sender, probe, format_is_new, for_viewer);

    /* Good news has no command in it, and its text may be a game's title. */
    return for_viewer && banner.color != COLOR_GOOD ? without_commands(banner) : banner;
}

double banner_draw(cairo_t *cr, const struct banner *banner, struct box area) {
    struct box line = {area.x + PADDING, area.y + TITLE_HEIGHT - 2, area.width - 2 * PADDING,
                       LINE_HEIGHT};
    struct box title = {line.x + ICON_WIDTH + 6, area.y, line.width - ICON_WIDTH - 6, TITLE_HEIGHT};
    double taken;
    int lines;

    if (!banner->title[0])
        return 0;
    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    lines = draw_count_lines(cr, line.width, LINES_MAX, banner->text);
    area.height = TITLE_HEIGHT + (lines ? lines * LINE_HEIGHT + 3 : 0);
    draw_panel(cr, area);

    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    draw_paragraph(cr, line, LINES_MAX, banner->text);
    draw_font(cr, FONT_TITLE, banner->color);
    taken = draw_text(cr, title, ALIGN_LEFT, banner->title) + PADDING;
    icon_draw(cr, banner->icon, line.x, area.y + (TITLE_HEIGHT - ICON_HEIGHT) / 2.0);
    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    if (title.width - taken > ICON_WIDTH)
        draw_text(cr, (struct box){title.x + taken, title.y, title.width - taken, title.height},
                  ALIGN_RIGHT, banner->aside);
    return area.height;
}
