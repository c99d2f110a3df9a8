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

static struct banner for_fault(const struct model *model) {
    static const char *const titles[][2] = {
        {"x-ray", "X-ray protection tripped"},
        {"bus", "The chips do not answer"},
        {"no-lock", "The deflection does not lock"},
    };
    const char *title = "Fault";

    for (size_t i = 0; i < COUNT_OF(titles); i++)
        if (equal(titles[i][0], model_text(model, "Fault")))
            title = titles[i][1];
    return make("warning", COLOR_ERROR, title, model_text(model, "Detail"));
}

static struct banner for_state(const struct model *model) {
    static const struct {
        const char *state, *title, *icon;
        uint32_t color;
    } states[] = {
        {"no-signal", "No signal", "no-signal", COLOR_WARNING},
        {"out-of-range", "Out of range", "warning", COLOR_WARNING},
        {"detecting", "Detecting the source", "sync", COLOR_ACCENT},
        {"standby", "Standby", "quit", COLOR_QUIET},
        {"service", "Service work", "service", COLOR_ACCENT},
    };
    const char *state = model_text(model, "State"), *detail = model_text(model, "Detail");
    struct banner banner = make("information", COLOR_ACCENT, state, detail);

    for (size_t i = 0; i < COUNT_OF(states); i++)
        if (equal(states[i].state, state))
            banner = make(states[i].icon, states[i].color, states[i].title, detail);
    snprintf(banner.aside, sizeof(banner.aside), "%s", model_text(model, "Input"));
    return banner;
}

static struct banner for_format(const struct model *model) {
    struct banner banner = make("screen", COLOR_GOOD, model_text(model, "Format"), "");

    model_describe_rates(model, banner.aside);
    return banner;
}

struct banner banner_choose(const struct sender *sender, const struct probe *probe,
                            bool format_is_new) {
    const struct model *model = sender->model;
    const char *state = model_text(model, "State");

    if (!model->known)
        return make("sync", COLOR_QUIET, "Waiting for rasterd", "");
    if (!model->present)
        return make("warning", COLOR_ERROR, "rasterd is not running",
                    "The menu carries on as soon as it is back.");
    if (sender->notice.is_error)
        return make("cancel", COLOR_ERROR, "That did not work", sender->notice.text);
    if (equal(state, "fault"))
        return for_fault(model);
    if (probe && probe_obstacle(probe))
        return make("no-signal", COLOR_WARNING, "No preview", probe_obstacle(probe));
    if (!equal(state, "locked"))
        return for_state(model);
    return format_is_new ? for_format(model) : (struct banner){0};
}

double banner_draw(cairo_t *cr, const struct banner *banner, struct box area) {
    struct box line = {area.x + PADDING, area.y + TITLE_HEIGHT - 2, area.width - 2 * PADDING,
                       LINE_HEIGHT};
    struct box title = {line.x + ICON_WIDTH + 6, area.y, line.width - ICON_WIDTH - 6, TITLE_HEIGHT};
    int lines;

    if (!banner->title[0])
        return 0;
    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    lines = draw_count_lines(cr, line.width, LINES_MAX, banner->text);
    area.height = TITLE_HEIGHT + (lines ? lines * LINE_HEIGHT + 3 : 0);
    draw_panel(cr, area);

    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    draw_paragraph(cr, line, LINES_MAX, banner->text);
    title.width -= draw_text(cr, title, ALIGN_RIGHT, banner->aside);
    draw_font(cr, FONT_TITLE, banner->color);
    draw_text(cr, title, ALIGN_LEFT, banner->title);
    icon_draw(cr, banner->icon, line.x, area.y + (TITLE_HEIGHT - ICON_HEIGHT) / 2.0);
    return area.height;
}
