#include "icon.h"

#include <math.h>
#include <stdlib.h>

#include "draw.h"

#define FRAME "M0 0 L16 0 L16 12 L0 12 Z "
#define SLIDER "M1 6 L8 6 M12 6 L15 6 M8 2 L12 2 L12 10 L8 10 Z"

/* On a grid of 16 by 12: M and L take a point, Q two, O a centre and a radius; Z closes. */
static const struct {
    const char *name, *path;
} icons[] = {
    {"h_position", FRAME "M3 6 L13 6 M5 4 L3 6 L5 8 M11 4 L13 6 L11 8"},
    {"v_position", FRAME "M8 2 L8 10 M6 4 L8 2 L10 4 M6 8 L8 10 L10 8"},
    {"v_size", "M1 0 L15 0 M1 12 L15 12 M8 2 L8 10 M5 5 L8 2 L11 5 M5 7 L8 10 L11 7"},
    {"h_size", "M0 1 L0 11 M16 1 L16 11 M2 6 L14 6 M5 3 L2 6 L5 9 M11 3 L14 6 L11 9"},
    {"rotation", "M0 3 L14 0 L16 9 L2 12 Z"},
    {"brightness", "O8 6 2.5 M8 0 L8 1 M8 11 L8 12 M2 6 L3 6 M13 6 L14 6 M4 2 L4 2 M12 2 L12 2 M4 "
                   "10 L4 10 M12 10 L12 10"},
    {"b_plus", "M10 0 L4 7 L8 7 L6 12 L12 5 L8 5 Z"},
    {"pincushion", "M0 0 L16 0 Q9 6 16 12 L0 12 Q7 6 0 0 Z"},
    {"keystone", "M4 0 L12 0 L16 12 L0 12 Z"},
    {"corner", "M0 0 L16 0 Q13 1 13 4 L13 8 Q13 11 16 12 L0 12 Q3 11 3 8 L3 4 Q3 1 0 0 Z"},
    {"pin_balance", "M0 0 L12 0 Q19 6 12 12 L0 12 Q7 6 0 0 Z"},
    {"parallelogram", "M4 0 L16 0 L12 12 L0 12 Z"},
    {"s_correction", FRAME "M0 2 L16 2 M0 6 L16 6 M0 10 L16 10"},
    {"c_correction", FRAME "M0 2 L16 2 M0 4 L16 4 M0 7 L16 7"},
    {"h_moire", FRAME "M5 2 Q2 6 5 10 M8 2 L8 10 M11 2 Q14 6 11 10"},
    {"v_moire", FRAME "M3 4 Q8 1 13 4 M3 6 L13 6 M3 8 Q8 11 13 8"},
    {"v_focus", "O8 6 4 M8 0 L8 4 M8 8 L8 12 M2 6 L6 6 M10 6 L14 6"},
    {"h_duty", "M0 10 L3 10 L3 2 L10 2 L10 10 L14 10 L14 2 L16 2"},
    {"h_free_run", "M0 10 L5 2 L5 10 L10 2 L10 10 L15 2 L15 10"},
    {"contrast", "O8 6 6 M8 0 L8 12 M8 2 L12 2 M8 4 L13 4 M8 6 L14 6 M8 8 L13 8 M8 10 L12 10"},
    {"color", "O8 3.5 3.5 O5 8.5 3.5 O11 8.5 3.5"},
    {"tint", "M8 0 Q13 6 12 9 Q11 12 8 12 Q5 12 4 9 Q3 6 8 0 Z"},

    {"position", FRAME "M3 6 L13 6 M8 3 L8 9"},
    {"shape", "M0 0 L16 0 Q9 6 16 12 L0 12 Q7 6 0 0 Z"},
    {"moire", FRAME "M5 2 Q2 6 5 10 M8 2 L8 10 M11 2 Q14 6 11 10"},
    {"deflection", "M0 5 L5 5 Q9 4 11 0 L15 0 Q17 6 15 12 L11 12 Q9 8 5 7 L0 7 Z"},
    {"sync", "M0 3 L3 3 L3 10 L6 10 L6 3 L11 3 L11 10 L14 10 L14 3 L16 3"},
    {"color_balance", "O3 6 2.5 O8 6 2.5 O13 6 2.5"},
    {"decoder", "O8 3.5 3.5 O5 8.5 3.5 O11 8.5 3.5"},
    {"enables", "M5 2 L11 2 Q16 2 16 6 Q16 10 11 10 L5 10 Q0 10 0 6 Q0 2 5 2 Z O11 6 2"},
    {"input", "M5 3 L5 0 L16 0 L16 12 L5 12 L5 9 M0 6 L11 6 M8 3 L11 6 L8 9"},
    {"source", "M0 6 L4 6 M4 2 L11 2 L11 10 L4 10 Z M11 4 L16 4 M11 8 L16 8"},
    {"profile", "M3 0 L13 0 L13 12 L3 12 Z M6 3 L10 3 M6 6 L10 6 M6 9 L10 9"},
    {"pattern", FRAME "M4 0 L4 12 M8 0 L8 12 M12 0 L12 12 M0 4 L16 4 M0 8 L16 8"},
    {"information", "O8 6 6 M8 5 L8 9 M8 3 L8 3"},
    {"service", "M2 10 L8 5 Q7 0 12 0 L10 3 L12 5 L15 3 Q15 8 10 7 L4 12 Z"},
    {"save", "M8 0 L8 8 M5 5 L8 8 L11 5 M2 8 L2 12 L14 12 L14 8"},
    {"revert", "M5 1 L2 4 L5 7 M2 4 L10 4 Q14 4 14 8 Q14 11 10 11 L6 11"},
    {"undo", "M6 2 L2 6 L6 10 M2 6 L14 6"},
    {"degauss",
     "M3 0 L6 0 L6 7 Q8 11 10 7 L10 0 L13 0 L13 7 Q13 12 8 12 Q3 12 3 7 Z M3 3 L6 3 M10 3 L13 3"},
    {"reset", "M3 1 L3 11 M13 1 L6 6 L13 11 Z"},
    {"quit", "M9 3 L9 0 L1 0 L1 12 L9 12 L9 9 M5 6 L16 6 M13 3 L16 6 L13 9"},
    {"standby", "M8 0 L8 6 M5 2 Q2 4 3 8 Q4 12 8 12 Q12 12 13 8 Q14 4 11 2"},
    {"warning", "M8 0 L15 12 L1 12 Z M8 5 L8 8 M8 10 L8 10"},
    {"screen", "M0 0 L16 0 L16 10 L0 10 Z M5 12 L11 12"},
    {"no-signal", FRAME "M5 3 L11 9 M11 3 L5 9"},
    {"chosen", "M3 7 L6 10 L13 2"},
    {"cancel", "M4 2 L12 10 M12 2 L4 10"},
    {"more", "M9 3 L12 6 L9 9"},
    {"", ""},
};

/* "keystone_enable" gets keystone's. */
static const char *find_path(const char *name) {
    for (size_t i = 0; i < COUNT_OF(icons); i++) {
        size_t length = strlen(icons[i].name);

        if (strncmp(name, icons[i].name, length) == 0 &&
            (name[length] == '\0' || equal(name + length, "_enable")))
            return icons[i].path;
    }
    return SLIDER;
}

/* Moves a point to where a line `line` wide through it covers whole pixels. */
static void read_point(cairo_t *cr, char **path, double line, double *x, double *y) {
    *x = strtod(*path, path) + 0.5 - line / 2;
    *y = strtod(*path, path) + 0.5 - line / 2;
    draw_snap(cr, x, y);
    *x += line / 2;
    *y += line / 2;
}

static void add_segment(cairo_t *cr, char command, char **path, double line) {
    double x, y, from_x, from_y, to_x, to_y;

    read_point(cr, path, line, &x, &y);
    if (command == 'M') {
        cairo_move_to(cr, x, y);
    } else if (command == 'L') {
        cairo_line_to(cr, x, y);
    } else if (command == 'O') {
        cairo_new_sub_path(cr);
        cairo_arc(cr, x, y, strtod(*path, path), 0, 2 * M_PI);
    } else {
        cairo_get_current_point(cr, &from_x, &from_y);
        read_point(cr, path, line, &to_x, &to_y);
        cairo_curve_to(cr, (from_x + 2 * x) / 3, (from_y + 2 * y) / 3, (to_x + 2 * x) / 3,
                       (to_y + 2 * y) / 3, to_x, to_y);
    }
}

void icon_draw(cairo_t *cr, const char *name, double x, double y) {
    char *path = (char *)find_path(name); /* strtod() only reads it */
    double pixels = 1, unused = 0, line;

    cairo_user_to_device_distance(cr, &pixels, &unused);
    line = MAX(round(pixels), 1) / pixels;
    draw_snap(cr, &x, &y);

    cairo_save(cr);
    cairo_translate(cr, x, y);
    cairo_new_path(cr);
    while (*path) {
        char command = *path++;

        if (command == 'Z')
            cairo_close_path(cr);
        else if (command != ' ')
            add_segment(cr, command, &path, line);
    }
    cairo_set_line_width(cr, line);
    cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cr);
    cairo_restore(cr);
}
