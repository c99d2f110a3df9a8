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
#define BAR_WIDTH 76
#define NUMBER_WIDTH 26

static void take_left(struct box *box, double width) {
    box->x += width;
    box->width -= width;
}

static void draw_bar(cairo_t *cr, const struct row *row, struct box box, uint32_t fill,
                     uint32_t track) {
    double min = (double)rasterd_dict_int(row->control, "min");
    double span = MAX((double)rasterd_dict_int(row->control, "max") - min, 1);
    double share = CLAMP((row->code - min) / span, 0, 1);
    double initial = ((double)rasterd_dict_int(row->control, "default") - min) / span;
    double y = box.y + (ROW_HEIGHT - 5) / 2.0;

    if (initial > 0 && initial < 1)
        draw_box(cr, (struct box){box.x + initial * (box.width - 1), y - 2, 1, 9}, 0, COLOR_QUIET);
    draw_box(cr, (struct box){box.x, y, box.width, 5}, 2, track);
    draw_box(cr, (struct box){box.x, y, share * box.width, 5}, 2, fill);
    draw_box(cr, (struct box){box.x + share * (box.width - 3), y - 2, 3, 9}, 1, fill);
}

/* Draws what stands at the right of a row, and returns the width that it took. */
static double draw_value(cairo_t *cr, const struct row *row, struct box box, bool selected) {
    bool has_bar = row->control && !rasterd_value_count(rasterd_dict_get(row->control, "choices"));
    bool has_arrows = selected && row->enabled && (row->control || row->kind == ROW_PATTERN);
    uint32_t color = !row->enabled                       ? COLOR_DISABLED
                     : row->unsaved                      ? COLOR_WARNING
                     : selected || row->kind == ROW_FACT ? COLOR_TEXT
                                                         : COLOR_ACCENT;
    char text[TEXT_SIZE];
    double arrow_width = row->kind == ROW_PAGE ? 10 : 0;

    if (selected && !row->enabled)
        color = COLOR_QUIET;
    draw_font(cr, FONT_BODY, color);
    if (has_bar) {
        double number_width = MAX(draw_text(cr, box, ALIGN_RIGHT, row->value) + 5, NUMBER_WIDTH);

        take_left(&box, box.width - number_width - BAR_WIDTH);
        box.width = BAR_WIDTH;
        draw_bar(cr, row, box, color, selected ? COLOR_PANEL : COLOR_EDGE);
        return BAR_WIDTH + number_width;
    }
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
    bool unsaved = model_flag(model, "Unsaved");

    draw_box(cr, (struct box){panel.x + 1, line.y, panel.width - 2, line.height}, 4, COLOR_HEADER);
    draw_box(cr, (struct box){panel.x + 1, line.y + 8, panel.width - 2, line.height - 8}, 0,
             COLOR_HEADER);
    draw_font(cr, FONT_TITLE, COLOR_TEXT);
    line.width -= 60;
    take_left(&line, draw_text(cr, line, ALIGN_LEFT, menu->page.title) + PADDING);
    line.width += 60;
    draw_font(cr, FONT_SMALL, unsaved ? COLOR_WARNING : COLOR_QUIET);
    draw_text(cr, line, ALIGN_RIGHT, unsaved ? "● Unsaved" : model_text(model, "Format"));
}

static const char *hint(const struct menu *menu, const struct row *row) {
    const struct model *model = menu->facts.model;

    if (model->present && model->controls && !model->may_adjust && !model->may_service)
        return "View only: you are not in group rasterd-osd";
    if (row && row->control)
        return menu->small ? "◂ ▸ adjust   ▴ ▾ next" : "◂ ▸ adjust   Enter: small view";
    if (!row || row->kind == ROW_FACT)
        return "Esc: back";
    return menu->depth > 1 ? "Enter: choose   Esc: back" : "Enter: choose   Esc: close";
}

/* A technician wants a service value in the datasheet's units too. */
static void describe_effect(const struct row *row, char text[NAME_SIZE]) {
    const rasterd_value *control = row ? row->control : NULL;
    const char *unit = rasterd_dict_string(control, "unit");
    double low = rasterd_dict_double(control, "low"), high = rasterd_dict_double(control, "high");
    double top = rasterd_dict_double(control, "top");

    text[0] = '\0';
    if (control && unit[0] && top > 0 && control_is_service(control))
        snprintf(text, NAME_SIZE, "%.*f %s", fabs(high - low) < 5 ? 2 : 1,
                 low + (high - low) * row->code / top, unit);
}

static void draw_footer(cairo_t *cr, const struct menu *menu, struct box panel) {
    const struct notice *notice = &menu->sender->notice;
    const struct row *row = menu->page.count ? &menu->page.rows[menu_selected(menu)] : NULL;
    double y = panel.y + panel.height - FOOTER_HEIGHT;
    struct box line = text_line(panel, y + 1, FOOTER_HEIGHT - 2);
    char effect[NAME_SIZE];

    draw_box(cr, (struct box){panel.x + 1, y, panel.width - 2, 1}, 0, COLOR_HEADER);
    if (notice->text[0] && !notice->is_error) {
        draw_font(cr, FONT_SMALL, COLOR_GOOD);
        draw_text(cr, line, ALIGN_LEFT, notice->text);
        return;
    }
    draw_font(cr, FONT_SMALL, COLOR_QUIET);
    take_left(&line, draw_text(cr, line, ALIGN_LEFT, hint(menu, row)) + PADDING);
    describe_effect(row, effect);
    if (effect[0])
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
