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
    json_object *control;
    int32_t number; /* the code, or the step with its sign */
};

int run_controls(struct ctl *ctl) {
    return query(ctl, rasterd_list_controls, "controls");
}

static double figure_of(json_object *control) {
    double code = double_of(control, "value"), top = double_of(control, "top");
    double low = double_of(control, "low"), high = double_of(control, "high");
    double zero = double_of(control, "zero");

    if (zero <= 0)
        return low + (high - low) * code / top;
    return code < zero ? low * (zero - code) / zero : high * (code - zero) / (top - zero);
}

/* What the code comes to: its choice, the datasheet's figure, or a share of its range. */
static char *effect_of(json_object *control) {
    int64_t code = int_of(control, "value"), top = int_of(control, "top");
    json_object *choice = item_at(member(control, "choices"), (size_t)code);
    double min = double_of(control, "min");

    if (choice)
        return text_format("%s", json_object_get_string(choice));
    if (*text_of(control, "unit") && top > 0)
        return text_format("%.2f %s", figure_of(control), text_of(control, "unit"));
    return text_format("%.0f %% of range",
                       100 * (code - min) / MAX(double_of(control, "max") - min, 1));
}

void show_controls(const struct ctl *ctl, json_object *result) {
    struct table table = {0};
    json_object *control;

    TABLE_ROW(&table, "CONTROL", "VALUE", "EFFECT", "RANGE", "DEFAULT", "FROM", "CLASS", "CHOICES");
    FOR_EACH(control, member(result, "controls")) {
        AUTO_FREE char *choices = join(member(control, "choices"), " ");
        AUTO_FREE char *range =
            text_format("%s..%s", text_of(control, "min"), text_of(control, "max"));
        AUTO_FREE char *effect = effect_of(control);

        TABLE_ROW(&table, text_of(control, "name"), text_of(control, "value"), effect, range,
                  text_of(control, "default"), text_of(control, "origin"),
                  text_of(control, "class"), choices);
    }
    table_print(&table, "");
}

static int list_controls(struct ctl *ctl, json_object **ret) {
    AUTO_VALUE rasterd_value *controls = NULL;
    int r = rasterd_list_controls(ctl->client, &controls);

    *ret = from_value(controls);
    return called(ctl, r);
}

/* Reports a name that is not there, and returns NULL. */
static json_object *find_control(struct ctl *ctl, json_object *controls, const char *name) {
    struct suggestion suggestion = {.word = name};
    json_object *control;
    struct board any;
    int id;

    FOR_EACH(control, controls) {
        if (strcasecmp(text_of(control, "name"), name) == 0)
            return control;
        suggestion_offer(&suggestion, text_of(control, "name"));
    }
    board_unlimited(&any);
    id = board_control_id(&any, name);
    if (id >= 0)
        fail(ctl, RASTERD_ERROR("UnknownControl"),
             "%s is not a control on this board: it has no %s, or uses this output as its mute.",
             board_control(&any, id)->name, board_control_chip(&any, id)->name);
    else
        fail(ctl, RASTERD_ERROR("UnknownControl"), "There is no control \"%s\"%s", name,
             suggestion.best ? suggestion_hint(&suggestion) : ". `rasterctl controls` lists them.");
    return NULL;
}

int run_get(struct ctl *ctl) {
    AUTO_JSON json_object *controls = NULL, *values = NULL;

    if (ctl->n_args == 0)
        return query(ctl, rasterd_get_controls, "values");
    if (list_controls(ctl, &controls))
        return EXIT_FAILURE;
    values = new_object();
    for (int i = 0; i < ctl->n_args; i++) {
        json_object *control = find_control(ctl, controls, ctl->args[i]);

        if (!control)
            return EXIT_FAILURE;
        put_int(values, text_of(control, "name"), int_of(control, "value"));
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
    json_object *control = assignment->control, *choices = member(control, "choices");
    AUTO_FREE char *names = join(choices, ", ");
    int64_t code;
    int r;

    for (size_t i = 0; i < length(choices); i++)
        if (strcasecmp(json_object_get_string(item_at(choices, i)), assignment->value) == 0) {
            assignment->number = (int32_t)i;
            return EXIT_SUCCESS;
        }
    r = parse_integer(assignment->value, INT32_MIN, INT32_MAX, &code);
    if (r == -ERANGE)
        return fail(ctl, RASTERD_ERROR("OutOfRange"), "%s takes %s to %s, not %s.",
                    assignment->name, text_of(control, "min"), text_of(control, "max"),
                    assignment->value);
    if (r < 0)
        return fail_usage(ctl, "%s takes %s%sa whole number from %s to %s, not \"%s\".",
                          assignment->name, names, *names ? ", or " : "", text_of(control, "min"),
                          text_of(control, "max"), assignment->value);
    assignment->number = (int32_t)code;
    return EXIT_SUCCESS;
}

static int resolve(struct ctl *ctl, json_object *controls, struct assignment *all, int index) {
    struct assignment *assignment = &all[index];

    assignment->control = find_control(ctl, controls, assignment->name);
    if (!assignment->control)
        return EXIT_FAILURE;
    assignment->name = text_of(assignment->control, "name");
    for (int i = 0; i < index; i++)
        if (all[i].control == assignment->control)
            return fail_usage(ctl, "%s is given twice.", assignment->name);
    return assignment->direction ? read_step(ctl, assignment) : read_code(ctl, assignment);
}

static int32_t target_of(const struct assignment *assignment) {
    int64_t stepped = int_of(assignment->control, "value") + assignment->number;
    int64_t min = int_of(assignment->control, "min"), max = int_of(assignment->control, "max");

    return assignment->direction ? (int32_t)CLAMP(stepped, min, max) : assignment->number;
}

static int apply(struct ctl *ctl, const struct assignment *all, size_t count) {
    AUTO_FREE struct rasterd_setting *settings = must(calloc(count, sizeof(*settings)));
    enum rasterd_level level = RASTERD_LEVEL_ADJUST;
    json_object *values;
    int r;

    for (size_t i = 0; i < count; i++) {
        settings[i] = (struct rasterd_setting){all[i].name, target_of(&all[i])};
        if (!text_is(all[i].control, "class", "viewer"))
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
    AUTO_JSON json_object *controls = NULL;

    for (int i = 0; !status && i < count; i++)
        status = split(ctl, ctl->args[i], &all[i]);
    if (!status)
        status = list_controls(ctl, &controls);
    for (int i = 0; !status && i < count; i++)
        status = resolve(ctl, controls, all, i);
    return status ? status : apply(ctl, all, (size_t)count);
}
