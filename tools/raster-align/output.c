#include "output.h"

#include <err.h>
#include <json.h>

#define SIZE_NOTED 0.01 /* of the screen's width */

static void put(json_object *object, const char *key, json_object *value) {
    json_object_object_add(object, key, value);
}

/* JSON's null for NULL, and for NAN. */
static json_object *text(const char *string) {
    return string ? json_object_new_string(string) : NULL;
}

static json_object *number(double value) {
    char digits[32];

    snprintf(digits, sizeof(digits), "%.3f", value);
    return isfinite(value) ? json_object_new_double_s(value, digits) : NULL;
}

static json_object *position(const struct sight *sight, point on_face) {
    point at = sight_to_photo(sight, on_face);
    json_object *object = json_object_new_object();

    put(object, "x", number(X(at)));
    put(object, "y", number(Y(at)));
    return object;
}

static json_object *corners_of(const struct sight *sight) {
    json_object *list = sight->has_bezel ? json_object_new_array() : NULL;

    for (int i = 0; list && i < CORNERS; i++)
        json_object_array_add(list, position(sight, stretched(square_corner(i), sight->face.half)));
    return list;
}

static void print_json(json_object *object, const char *picture) {
    put(object, "report", text(picture));
    puts(json_object_to_json_string_ext(object,
                                        JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE));
    json_object_put(object);
}

static bool ran_out(const struct alignment *alignment, int k) {
    const struct control *control = &alignment->bench.display->controls.items[k];
    int code = alignment->best.codes.of[k];

    return control_is_usable(control) && (code == control->min || code == control->max);
}

static bool did_nothing(const struct alignment *alignment, int k) {
    return alignment->bench.display->controls.items[k].knowledge == EFFECT_NONE;
}

static const char *note_on(const struct alignment *alignment) {
    struct goal goal = bench_goal(&alignment->bench, &alignment->best);
    point missed = goal_size_missed(&goal, &alignment->best.picture);

    if (!alignment->bench.numbering.sure_across || !alignment->bench.numbering.sure_down)
        return "The pattern's outer lines were never seen, so it may sit a whole cell off centre.";
    if (fabs(X(missed)) > SIZE_NOTED)
        return X(missed) < 0 ? "The controls cannot make it wide enough. Widen it on the chassis, "
                               "or lower --fill."
                             : "The controls cannot make it narrow enough. Narrow it on the "
                               "chassis, or raise --fill.";
    if (fabs(Y(missed)) > SIZE_NOTED)
        return Y(missed) < 0 ? "The controls cannot make it tall enough. Heighten it on the "
                               "chassis, or lower --fill."
                             : "The controls cannot make it short enough. Shorten it on the "
                               "chassis, or raise --fill.";
    return NULL;
}

static json_object *names_where(const struct alignment *alignment,
                                bool (*holds)(const struct alignment *, int)) {
    const struct controls *controls = &alignment->bench.display->controls;
    json_object *list = json_object_new_array();

    for (int k = 0; k < controls->count; k++)
        if (holds(alignment, k))
            json_object_array_add(list, text(controls->items[k].name));
    return list;
}

static json_object *shot_json(const struct alignment *alignment, const struct shot *shot) {
    const struct controls *controls = &alignment->bench.display->controls;
    json_object *object = json_object_new_object(), *codes = json_object_new_object();

    for (int k = 0; k < controls->count; k++)
        put(codes, controls->items[k].name, json_object_new_int(shot->codes.of[k]));
    put(object, "worst_percent", number(100 * bench_error(&alignment->bench, shot)));
    put(object, "controls", codes);
    return object;
}

static void print_alignment_json(const struct alignment *alignment, bool saved,
                                 const char *picture) {
    json_object *object = json_object_new_object();

    put(object, "before", shot_json(alignment, &alignment->before));
    put(object, "after", shot_json(alignment, &alignment->best));
    put(object, "photos", json_object_new_int(alignment->bench.photos));
    put(object, "out_of_range", names_where(alignment, ran_out));
    put(object, "no_effect", names_where(alignment, did_nothing));
    put(object, "corners", corners_of(&alignment->best.sight));
    put(object, "saved", json_object_new_boolean(saved));
    put(object, "note", text(note_on(alignment)));
    print_json(object, picture);
}

void output_alignment(const struct alignment *alignment, bool saved, const char *picture,
                      bool json) {
    const struct bench *bench = &alignment->bench;
    const struct controls *controls = &bench->display->controls;

    if (json) {
        print_alignment_json(alignment, saved, picture);
        return;
    }
    printf("%-18s %6s %6s\n", "CONTROL", "BEFORE", "AFTER");
    for (int k = 0; k < controls->count; k++)
        printf("%-18s %6d %6d%s\n", controls->items[k].name, alignment->before.codes.of[k],
               alignment->best.codes.of[k],
               ran_out(alignment, k)       ? "  ran out of range"
               : did_nothing(alignment, k) ? "  has no effect"
                                           : "");
    printf("\nThe worst crossing was %.2f %% of the width out, and is %.2f %% after %d photos.\n",
           100 * bench_error(bench, &alignment->before), 100 * bench_error(bench, &alignment->best),
           bench->photos);
    if (note_on(alignment))
        puts(note_on(alignment));
    if (picture)
        printf("Picture: %s\n", picture);
    puts(saved ? "Saved."
         : alignment->changed
             ? "Not saved: `rasterctl save` keeps it, and `rasterctl revert` drops it."
             : "Nothing was changed: the controls can do no better.");
}

static void print_measurement_json(const struct sight *sight, const struct measurement *measurement,
                                   const char *picture) {
    json_object *object = json_object_new_object(), *advice = json_object_new_object();
    json_object *crossings = json_object_new_array();

    for (const struct figure *figure = measurement->figures;
         figure < measurement->figures + FIGURES; figure++) {
        put(object, figure->key, number(figure->percent));
        if (figure->advice)
            put(advice, figure->key, text(figure->advice));
    }
    FOREACH_CROSSING(c, &sight->grid) {
        json_object *crossing = position(sight, c->at);

        put(crossing, "column", json_object_new_int(c->column));
        put(crossing, "row", json_object_new_int(c->row));
        json_object_array_add(crossings, crossing);
    }
    put(object, "advice", advice);
    put(object, "note", text(measurement->note));
    put(object, "columns", json_object_new_int((int)X(measurement->ideal.cells)));
    put(object, "rows", json_object_new_int((int)Y(measurement->ideal.cells)));
    put(object, "corners", corners_of(sight));
    put(object, "crossings", crossings);
    print_json(object, picture);
}

void output_measurement(const struct sight *sight, const struct measurement *measurement,
                        const char *picture, bool json) {
    if (json) {
        print_measurement_json(sight, measurement, picture);
        return;
    }
    printf("%d crossings of a grid of %.0fx%.0f cells\n\n", sight->grid.count,
           X(measurement->ideal.cells), Y(measurement->ideal.cells));
    for (const struct figure *figure = measurement->figures;
         figure < measurement->figures + FIGURES; figure++)
        if (!isnan(figure->percent))
            printf("%-14s %6.1f %%%s%s\n", figure->label, figure_rounded(figure),
                   figure->advice ? "   " : "", figure->advice ? figure->advice : "");
    if (measurement->note)
        printf("\n%s\n", measurement->note);
    if (picture)
        printf("\nPicture: %s\n", picture);
}

void output_failure(const struct failure *failure, const char *picture, bool json) {
    warnx("%s", failure->text);
    if (picture)
        warnx("The photo, with what was found in it: %s", picture);
    if (json) {
        json_object *object = json_object_new_object();

        put(object, "error", text(failure->text));
        print_json(object, picture);
    }
}
