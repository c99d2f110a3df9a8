#include "menu-view.h"

#include <math.h>
#include <stdio.h>

#include "draw.h"
#include "icon.h"

#define PADDING 7
#define HEADER_HEIGHT 21
#define FOOTER_HEIGHT 16
#define ROW_HEIGHT 17
#define ROWS_MARGIN 3
#define LINE_HEIGHT 12
#define QUESTION_LINES_MAX 3
#define BAR_WIDTH 52
#define NUMBER_WIDTH 25
#define PERCENT_WIDTH 35
#define EFFECT_WIDTH 43

static void take_left(struct box *box, double width) {
    box->x += width;
    box->width -= width;
}

/* A technician wants a service value in the datasheet's unit. `whole`: not just its first word. */
static bool describe_effect(const struct row *row, bool whole, char text[TEXT_SIZE]) {
    const rasterd_control *control = row->control->listed;
    const char *unit = rasterd_control_get_unit(control);
    double span = fabs(rasterd_control_get_effect(control, rasterd_control_get_max(control)) -
                       rasterd_control_get_effect(control, rasterd_control_get_min(control)));

    if (!row->control->is_service || !unit[0])
        return false;
    snprintf(text, TEXT_SIZE, "%.*f %.*s", span < 5 ? 2 : span < 100,
             rasterd_control_get_effect(control, row->code), (int)strcspn(unit, whole ? "" : " "),
             unit);
    return true;
}

static void draw_bar(cairo_t *cr, const struct row *row, struct box box, uint32_t fill,
                     uint32_t track) {
    const rasterd_control *control = row->control->listed;
    double share = rasterd_control_get_fraction(control, row->code);
    double initial = rasterd_control_get_fraction(control, rasterd_control_get_default(control));
    double y = box.y + (ROW_HEIGHT - 5) / 2.0;

    if (initial > 0 && initial < 1)
        draw_box(cr, (struct box){box.x + initial * (box.width - 1), y - 2, 1, 9}, 0, COLOR_QUIET);
    draw_box(cr, (struct box){box.x, y, box.width, 5}, 2, track);
    draw_box(cr, (struct box){box.x, y, share * box.width, 5}, 2, fill);
    draw_box(cr, (struct box){box.x + share * (box.width - 3), y - 2, 3, 9}, 1, fill);
}

/* The bar, the code, and what the code comes to. Returns the width that they took. */
static double draw_slider(cairo_t *cr, const struct row *row, struct box box, uint32_t color,
                          bool selected) {
    char reading[TEXT_SIZE];
    double taken;

    if (!describe_effect(row, false, reading))
        snprintf(reading, sizeof(reading), "%.0f %%",
                 100 * rasterd_control_get_fraction(row->control->listed, row->code));
    draw_font(cr, FONT_SMALL, row->enabled && !selected ? COLOR_QUIET : color);
    taken = MAX(draw_text(cr, box, ALIGN_RIGHT, reading) + 4,
                row->control->is_service ? EFFECT_WIDTH : PERCENT_WIDTH);
    box.width -= taken;
    draw_font(cr, FONT_BODY, color);
    double number_width = MAX(draw_text(cr, box, ALIGN_RIGHT, row->value) + 4, NUMBER_WIDTH);
    take_left(&box, box.width - number_width - BAR_WIDTH);
    box.width = BAR_WIDTH;
    draw_bar(cr, row, box, color, selected ? COLOR_PANEL : COLOR_EDGE);
    return taken + number_width + BAR_WIDTH;
}

/* Draws what stands at the right of a row, and returns the width that it took. */
static double draw_value(cairo_t *cr, const struct row *row, struct box box, bool selected) {
    bool has_bar = row->control && rasterd_control_get_num_choices(row->control->listed) == 0;
    bool has_arrows = selected && row->enabled && (row->control || row->kind == ROW_PATTERN);
    uint32_t color = !row->enabled                       ? COLOR_DISABLED
                     : row->unsaved                      ? COLOR_WARNING
                     : selected || row->kind == ROW_FACT ? COLOR_TEXT
                                                         : COLOR_ACCENT;
    char text[TEXT_SIZE];
    double arrow_width = row->kind == ROW_PAGE ? 10 : 0;

    if (selected && !row->enabled)
        color = COLOR_QUIET;
    if (has_bar)
        return draw_slider(cr, row, box, color, selected);
    draw_font(cr, FONT_BODY, color);
    if (row->kind == ROW_PAGE)
        icon_draw(cr, "more", box.x + box.width - 13, box.y + 2);
    snprintf(text, sizeof(text), has_arrows ? "◂ %s ▸" : "%s", row->value);
    take_left(&box, box.width * 0.4);
    box.width -= arrow_width;
    return draw_text(cr, box, ALIGN_RIGHT, text) + arrow_width;
}

static void draw_row(cairo_t *cr, const struct row *row, struct box box, bool selected) {
    bool quiet = row->kind == ROW_FACT || (selected && !row->enabled);
    uint32_t color = quiet ? COLOR_QUIET : row->enabled ? COLOR_TEXT : COLOR_DISABLED;

    if (selected)
        draw_box(cr, box, 3, row->enabled && !quiet ? COLOR_SELECTED : COLOR_HEADER);
    take_left(&box, 4);
    box.width -= 4;
    if (row->icon) {
        draw_color(cr, row->enabled && !selected ? COLOR_ACCENT : color);
        icon_draw(cr, row->icon, box.x, box.y + 2);
        take_left(&box, ICON_WIDTH + 6);
    }
    box.width -= draw_value(cr, row, box, selected) + 4;
    draw_font(cr, FONT_BODY, color);
    draw_text(cr, box, ALIGN_LEFT, row->label);
}

static struct box text_line(struct box panel, double y, double height) {
    return (struct box){panel.x + PADDING, y, panel.width - 2 * PADDING, height};
}

static void draw_header(cairo_t *cr, const struct menu *menu, struct box panel) {
    const struct model *model = menu->facts.model;
    struct box line = text_line(panel, panel.y + 1, HEADER_HEIGHT - 1);
    bool unsaved = rasterd_status_has_unsaved(model->status);

    draw_box(cr, (struct box){panel.x + 1, line.y, panel.width - 2, line.height}, 4, COLOR_HEADER);
    draw_box(cr, (struct box){panel.x + 1, line.y + 8, panel.width - 2, line.height - 8}, 0,
             COLOR_HEADER);
    draw_font(cr, FONT_TITLE, COLOR_TEXT);
    line.width -= 60;
    take_left(&line, draw_text(cr, line, ALIGN_LEFT, menu->page.title) + PADDING);
    line.width += 60;
    draw_font(cr, FONT_SMALL, unsaved ? COLOR_WARNING : COLOR_QUIET);
    draw_text(cr, line, ALIGN_RIGHT, unsaved ? "● Unsaved" : model_source_name(model));
}

/* It names a remote's keys in an overlay, and otherwise a keyboard's. */
static const char *hint(const struct menu *menu, const struct row *row) {
    const struct model *model = menu->facts.model;
    bool remote = menu->facts.overlay;

    if (model->present && model->listed && !model->may_adjust && !model->may_service)
        return "View only: you are not in group rasterd-osd";
    if (row && row->control && !rasterd_control_is_adjustable(row->control->listed))
        return model_state(model) == RASTERD_STATE_LOCKED ? "This does not apply to this picture"
                                                          : "There is no picture to adjust";
    if (row && row->control && menu->two_keys)
        return menu->small ? "− + adjust   OK: done" : "OK: adjust";
    if (row && row->control && menu->small)
        return "◂ ▸ adjust   ▴ ▾ next";
    if (row && row->control)
        return remote ? "◂ ▸ adjust   OK: small view" : "◂ ▸ adjust   Enter: small view";
    if (menu->two_keys)
        return "− + select   OK: choose";
    if (!row || row->kind == ROW_FACT)
        return remote ? "Exit: back" : "Esc: back";
    if (menu->depth > 1)
        return remote ? "OK: choose   Exit: back" : "Enter: choose   Esc: back";
    return remote ? "OK: choose   Exit: close" : "Enter: choose   Esc: close";
}

static void draw_footer(cairo_t *cr, const struct menu *menu, struct box panel) {
    const struct notice *notice = &menu->sender->notice;
    const struct row *row = menu->page.count ? &menu->page.rows[menu_selected(menu)] : NULL;
    double y = panel.y + panel.height - FOOTER_HEIGHT;
    struct box line = text_line(panel, y + 1, FOOTER_HEIGHT - 2);
    char effect[TEXT_SIZE];

    draw_box(cr, (struct box){panel.x + 1, y, panel.width - 2, 1}, 0, COLOR_HEADER);
    if (notice->text[0] && !notice->is_error) {
        draw_font(cr, FONT_SMALL, COLOR_GOOD);
        draw_text(cr, line, ALIGN_LEFT, notice->text);
        return;
    }
    draw_font(cr, FONT_SMALL, COLOR_QUIET);
    take_left(&line, draw_text(cr, line, ALIGN_LEFT, hint(menu, row)) + PADDING);
    if (row && row->control && strchr(rasterd_control_get_unit(row->control->listed), ' ') &&
        describe_effect(row, true, effect))
        draw_text(cr, line, ALIGN_RIGHT, effect);
}

/* Keeps the selected row near the middle. */
static void draw_rows(cairo_t *cr, const struct menu *menu, struct box panel, double y, int shown) {
    int count = (int)menu->page.count, selected = (int)menu_selected(menu);
    int first = CLAMP(selected - shown / 2, 0, count - shown);
    bool scrolls = shown < count && !menu->small;
    struct box row = {panel.x + 3, y, panel.width - (scrolls ? 11 : 6), ROW_HEIGHT};

    for (int i = first; i < first + shown; i++, row.y += ROW_HEIGHT)
        draw_row(cr, &menu->page.rows[i], row, i == selected);
    if (scrolls) {
        struct box track = {panel.x + panel.width - 6, y, 3, shown * ROW_HEIGHT};

        draw_box(cr, track, 1.5, COLOR_HEADER);
        track.y += track.height * first / count;
        track.height = MAX(track.height * shown / count, 3);
        draw_box(cr, track, 1.5, COLOR_DISABLED);
    }
}

static void draw_small(cairo_t *cr, const struct menu *menu, struct box area) {
    double height = ROW_HEIGHT + 2 * ROWS_MARGIN + FOOTER_HEIGHT;
    struct box panel = {area.x, area.y + area.height - height, area.width, height};

    draw_panel(cr, panel);
    draw_rows(cr, menu, panel, panel.y + ROWS_MARGIN, 1);
    draw_footer(cr, menu, panel);
}

static void draw_full(cairo_t *cr, const struct menu *menu, struct box area, double taken) {
    const char *question = menu->page.question ? menu->page.question : "";
    struct box panel = area;
    double above, around;
    int lines, shown;

    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    lines = draw_count_lines(cr, area.width - 2 * PADDING, QUESTION_LINES_MAX, question);
    above = HEADER_HEIGHT + ROWS_MARGIN + (lines ? lines * LINE_HEIGHT + 2 * ROWS_MARGIN : 0);
    around = above + ROWS_MARGIN + FOOTER_HEIGHT;
    shown = MIN(MAX((int)((area.height - taken - around) / ROW_HEIGHT), 1), (int)menu->page.count);
    panel.height = around + shown * ROW_HEIGHT;
    /* It gives way to a banner only if it has to. */
    panel.y += MIN(MAX(floor((area.height - panel.height) / 2), taken), area.height - panel.height);

    draw_panel(cr, panel);
    draw_header(cr, menu, panel);
    draw_font(cr, FONT_SMALL, COLOR_TEXT);
    draw_paragraph(cr, text_line(panel, panel.y + HEADER_HEIGHT + 2 * ROWS_MARGIN - 1, LINE_HEIGHT),
                   QUESTION_LINES_MAX, question);
    draw_rows(cr, menu, panel, panel.y + above, shown);
    draw_footer(cr, menu, panel);
}

void menu_draw(cairo_t *cr, const struct menu *menu, struct box area, double taken) {
    if (menu->depth == 0)
        return;
    if (menu->small)
        draw_small(cr, menu, area);
    else
        draw_full(cr, menu, area, taken);
}
