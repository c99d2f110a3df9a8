/* controls, get and set. */
#include <string.h>

#include "board/board.h"
#include "commands.h"
#include "numbers.h"
#include "util/text.h"

/* One CONTROL=VALUE, CONTROL+=N or CONTROL-=N. */
struct assignment {
    const char *name, *value;
    int direction; /* of a step: 1 or -1; otherwise 0 */
    const rasterd_control *control;
    int32_t number; /* the code, or the step with its sign */
};

static int read_controls(struct ctl *ctl) {
    return called(ctl, rasterd_control_list_read(ctl->client, &ctl->controls));
}

int run_controls(struct ctl *ctl) {
    const rasterd_control *control;
    json_object *all;

    if (read_controls(ctl))
        return EXIT_FAILURE;
    all = put(ctl->result, "controls", new_array());
    for (size_t i = 0; (control = rasterd_control_list_get(ctl->controls, i)); i++)
        append(all, from_value(rasterd_control_get_dict(control)));
    return EXIT_SUCCESS;
}

/* What the code comes to: its choice, the datasheet's figure, or a share of its range. */
static char *effect_of(const rasterd_control *control) {
    int32_t code = rasterd_control_get_value(control);
    const char *choice = rasterd_control_get_choice(control, code);
    const char *unit = rasterd_control_get_unit(control);

    if (*choice)
        return text_format("%s", choice);
    if (*unit)
        return text_format("%.2f %s", rasterd_control_get_effect(control, code), unit);
    return text_format("%.0f %% of range", 100 * rasterd_control_get_fraction(control, code));
}

static char *choices_of(const rasterd_control *control, const char *separator) {
    char *choices = NULL;

    for (size_t code = 0; code < rasterd_control_get_num_choices(control); code++)
        text_append(&choices, separator, rasterd_control_get_choice(control, (int32_t)code));
    return choices ? choices : must(strdup(""));
}

/* Empty if the profile gives the whole value. */
static char *parts_of(const rasterd_control *control) {
    static const char *const layers[] = {"calibration", "fit", "offset", "unsaved"};
    AUTO_FREE char *steps = NULL;

    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        int32_t part = rasterd_control_get_part(control, layers[i]);
        AUTO_FREE char *text = text_format("%s %+d", layers[i], part);

        if (part != 0)
            text_append(&steps, ", ", text);
    }
    return steps
               ? text_format("profile %d, %s", rasterd_control_get_part(control, "profile"), steps)
               : must(strdup(""));
}

void show_controls(const struct ctl *ctl, json_object *result) {
    const rasterd_control *control;
    struct table table = {0};

    TABLE_ROW(&table, "CONTROL", "VALUE", "EFFECT", "RANGE", "DEFAULT", "FROM", "CLASS", "PARTS",
              "CHOICES");
    for (size_t i = 0; (control = rasterd_control_list_get(ctl->controls, i)); i++) {
        AUTO_FREE char *value = text_format("%d", rasterd_control_get_value(control));
        AUTO_FREE char *effect = effect_of(control);
        AUTO_FREE char *range = text_format("%d..%d", rasterd_control_get_min(control),
                                            rasterd_control_get_max(control));
        AUTO_FREE char *initial = text_format("%d", rasterd_control_get_default(control));
        AUTO_FREE char *choices = choices_of(control, " ");
        AUTO_FREE char *parts = parts_of(control);

        TABLE_ROW(&table, rasterd_control_get_name(control), value, effect, range, initial,
                  rasterd_control_get_origin(control),
                  rasterd_control_is_for_viewer(control) ? "viewer" : "service", parts, choices);
    }
    table_print(&table, "");
    for (size_t i = 0; (control = rasterd_control_list_get(ctl->controls, i)); i++) {
        const char *mode = rasterd_dict_string(rasterd_control_get_dict(control), "fitted_from");

        if (*mode) {
            print_line("Fitted from the calibration of %s.", mode);
            break;
        }
    }
}

/* The daemon knows best why a name is not on its list, but tells only those who may set it. */
static void refuse_control(struct ctl *ctl, const char *name) {
    const char *error = RASTERD_ERROR("UnknownControl"), *hint = board_missing_hint(name);
    struct suggestion suggestion = {.word = name};
    int r = rasterd_step_control(ctl->client, RASTERD_LEVEL_ADJUST, name, 0, NULL);

    if (rasterd_error_is(rasterd_client_error(ctl->client), error)) {
        called(ctl, r);
        return;
    }
    for (size_t i = 0; i < rasterd_control_list_get_count(ctl->controls); i++)
        suggestion_offer(&suggestion,
                         rasterd_control_get_name(rasterd_control_list_get(ctl->controls, i)));
    if (!hint)
        hint = suggestion.best ? suggestion_hint(&suggestion) : "; `rasterctl controls` lists them";
    fail(ctl, error, "this board has no control \"%s\"%s", name, hint);
}

/* Reports a name that is not there, and returns NULL. */
static const rasterd_control *find_control(struct ctl *ctl, const char *name) {
    const rasterd_control *control = rasterd_control_list_find(ctl->controls, name);

    if (!control)
        refuse_control(ctl, name);
    return control;
}

int run_get(struct ctl *ctl) {
    AUTO_JSON json_object *values = NULL;

    if (ctl->n_args == 0)
        return query(ctl, rasterd_get_controls, "values");
    if (read_controls(ctl))
        return EXIT_FAILURE;
    values = new_object();
    for (int i = 0; i < ctl->n_args; i++) {
        const rasterd_control *control = find_control(ctl, ctl->args[i]);

        if (!control)
            return EXIT_FAILURE;
        put_int(values, rasterd_control_get_name(control), rasterd_control_get_value(control));
    }
    put(ctl->result, "values", TAKE(values));
    return EXIT_SUCCESS;
}

void show_values(const struct ctl *ctl, json_object *result) {
    json_object_object_foreach(member(result, "values"), name, value) {
        if (ctl->option[OPTION_VALUE])
            print_line("%d", json_object_get_int(value));
        else
            print_line("%s=%d", name, json_object_get_int(value));
    }
}

/* Cuts `word` in two. */
static int split(struct ctl *ctl, char *word, struct assignment *ret) {
    char *equals = strchr(word, '='), *end = equals;

    *ret = (struct assignment){.name = word, .value = equals ? equals + 1 : ""};
    if (end && end > word && (end[-1] == '+' || end[-1] == '-'))
        ret->direction = *--end == '+' ? 1 : -1;
    if (!end || end == word || !*ret->value)
        return fail_usage(ctl, "\"%s\" is not CONTROL=VALUE, CONTROL+=N or CONTROL-=N.", word);
    *end = '\0';
    return EXIT_SUCCESS;
}

static int read_step(struct ctl *ctl, struct assignment *assignment) {
    int64_t step;
    int r = parse_integer(assignment->value, -INT32_MAX, INT32_MAX, &step);

    if (r == -ERANGE)
        step = assignment->value[0] == '-' ? -INT32_MAX : INT32_MAX;
    else if (r < 0)
        return fail_usage(ctl, "A step of %s is a whole number, not \"%s\".", assignment->name,
                          assignment->value);
    assignment->number = (int32_t)step * assignment->direction;
    return EXIT_SUCCESS;
}

static int read_code(struct ctl *ctl, struct assignment *assignment) {
    const rasterd_control *control = assignment->control;
    int32_t min = rasterd_control_get_min(control), max = rasterd_control_get_max(control);
    AUTO_FREE char *names = choices_of(control, ", ");
    int64_t code;
    int r;

    for (size_t i = 0; i < rasterd_control_get_num_choices(control); i++)
        if (strcasecmp(rasterd_control_get_choice(control, (int32_t)i), assignment->value) == 0) {
            assignment->number = (int32_t)i;
            return EXIT_SUCCESS;
        }
    r = parse_integer(assignment->value, INT32_MIN, INT32_MAX, &code);
    if (r == -ERANGE)
        return fail(ctl, RASTERD_ERROR("OutOfRange"), "%s takes %d to %d, not %s.",
                    assignment->name, min, max, assignment->value);
    if (r < 0)
        return fail_usage(ctl, "%s takes %s%sa whole number from %d to %d, not \"%s\".",
                          assignment->name, names, *names ? ", or " : "", min, max,
                          assignment->value);
    assignment->number = (int32_t)code;
    return EXIT_SUCCESS;
}

static int resolve(struct ctl *ctl, struct assignment *all, int index) {
    struct assignment *assignment = &all[index];

    assignment->control = find_control(ctl, assignment->name);
    if (!assignment->control)
        return EXIT_FAILURE;
    assignment->name = rasterd_control_get_name(assignment->control);
    for (int i = 0; i < index; i++)
        if (all[i].control == assignment->control)
            return fail_usage(ctl, "%s is given twice.", assignment->name);
    return assignment->direction ? read_step(ctl, assignment) : read_code(ctl, assignment);
}

static int32_t target_of(const struct assignment *assignment) {
    int64_t stepped = (int64_t)rasterd_control_get_value(assignment->control) + assignment->number;
    int64_t min = rasterd_control_get_min(assignment->control),
            max = rasterd_control_get_max(assignment->control);

    return assignment->direction ? (int32_t)CLAMP(stepped, min, max) : assignment->number;
}

static int apply(struct ctl *ctl, const struct assignment *all, size_t count) {
    AUTO_FREE struct rasterd_setting *settings = must(calloc(count, sizeof(*settings)));
    enum rasterd_level level = RASTERD_LEVEL_ADJUST;
    json_object *values;
    int r;

    for (size_t i = 0; i < count; i++) {
        settings[i] = (struct rasterd_setting){all[i].name, target_of(&all[i])};
        if (!rasterd_control_is_for_viewer(all[i].control))
            level = RASTERD_LEVEL_SERVICE;
    }
    /* The daemon makes a lone step itself, so that the steps of two callers add up. */
    if (count == 1 && all->direction)
        r = rasterd_step_control(ctl->client, level, all->name, all->number, &settings->value);
    else
        r = rasterd_set_controls(ctl->client, level, settings, count);
    if (r < 0)
        return called(ctl, r);

    values = put(ctl->result, "values", new_object());
    for (size_t i = 0; i < count; i++)
        put_int(values, settings[i].name, settings[i].value);
    return EXIT_SUCCESS;
}

int run_set(struct ctl *ctl) {
    int count = ctl->n_args, status = EXIT_SUCCESS;
    AUTO_FREE struct assignment *all = must(calloc((size_t)count, sizeof(*all)));

    for (int i = 0; !status && i < count; i++)
        status = split(ctl, ctl->args[i], &all[i]);
    if (!status)
        status = read_controls(ctl);
    for (int i = 0; !status && i < count; i++)
        status = resolve(ctl, all, i);
    return status ? status : apply(ctl, all, (size_t)count);
}
