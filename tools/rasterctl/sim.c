/* The commands for a simulated board. */
#include <string.h>

#include "commands.h"
#include "numbers.h"

static const char *input_of(const struct ctl *ctl) {
    return ctl->option[OPTION_INPUT] ? ctl->option[OPTION_INPUT] : "";
}

static int rates_of_format(struct ctl *ctl, const char *name, double *h_hz, double *v_hz) {
    const rasterd_format *format;

    if (called(ctl, rasterd_format_list_read(ctl->client, &ctl->formats)))
        return EXIT_FAILURE;
    format = rasterd_format_list_find(ctl->formats, name);
    if (!format)
        return fail(ctl, RASTERD_ERROR("InvalidArgument"),
                    "There is no format \"%s\". Give one from `rasterctl formats`, or both rates.",
                    name);
    *h_hz = rasterd_format_get_h_hz(format);
    *v_hz = rasterd_format_get_v_hz(format);
    return EXIT_SUCCESS;
}

static int read_rates(struct ctl *ctl, double *h_hz, double *v_hz) {
    if (ctl->n_args == 1)
        return rates_of_format(ctl, ctl->args[0], h_hz, v_hz);
    if (parse_double(ctl->args[0], h_hz) < 0 || parse_double(ctl->args[1], v_hz) < 0 ||
        *h_hz <= *v_hz)
        return fail_usage(ctl, "Give the line rate, then the field rate, both in Hz: 15734 59.94.");
    return EXIT_SUCCESS;
}

static rasterd_value *plug_options(const struct ctl *ctl) {
    static const char *const flags[OPTIONS] = {
        [OPTION_H_POSITIVE] = "h_positive",
        [OPTION_V_POSITIVE] = "v_positive",
        [OPTION_COMPOSITE] = "composite",
        [OPTION_NOISY] = "noisy",
    };
    rasterd_value *options = NULL;
    int r = rasterd_dict_new(&options);

    for (int id = 0; r >= 0 && id < OPTIONS; id++)
        if (flags[id] && ctl->option[id])
            r = rasterd_dict_set_bool(options, flags[id], true);
    if (r >= 0 && ctl->option[OPTION_COLOR])
        r = rasterd_dict_set_string(options, "color_system", ctl->option[OPTION_COLOR]);
    return must(r < 0 ? NULL : options);
}

int run_sim_plug(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *options = plug_options(ctl);
    double h_hz = 0, v_hz = 0;
    int status = read_rates(ctl, &h_hz, &v_hz);

    if (status)
        return status;
    return called(ctl, rasterd_sim_plug(ctl->client, input_of(ctl), h_hz, v_hz, options));
}

int run_sim_unplug(struct ctl *ctl) {
    return called(ctl, rasterd_sim_unplug(ctl->client, input_of(ctl)));
}

int run_sim_inject(struct ctl *ctl) {
    uint32_t amount = 1;

    if (ctl->n_args == 2 && argument_uint(ctl, "AMOUNT", ctl->args[1], 0, &amount))
        return EXIT_USAGE;
    return called(ctl, rasterd_sim_inject(ctl->client, ctl->args[0], amount));
}

/* NAME=VALUE works too, as it does for `rasterctl set`. */
int run_sim_set(struct ctl *ctl) {
    char *text = ctl->args[0];
    const char *name = strsep(&text, "=");
    double value;

    if (ctl->n_args == 2)
        text = text ? NULL : ctl->args[1];
    if (!text || parse_double(text, &value) < 0)
        return fail_usage(ctl, "sim set needs a name and a number, such as: drift 0.01.");
    return called(ctl, rasterd_sim_set_parameter(ctl->client, name, value));
}

int run_sim_registers(struct ctl *ctl) {
    return query(ctl, rasterd_sim_get_registers, "registers");
}

void show_sim_registers(const struct ctl *ctl, json_object *result) {
    json_object_object_foreach(member(result, "registers"), chip, bytes) {
        AUTO_FREE char *text = join_hex(bytes);

        print_line("%-8s %s", chip, text);
    }
}

int run_sim_board(struct ctl *ctl) {
    return query(ctl, rasterd_sim_get_board, "board");
}

void show_sim_board(const struct ctl *ctl, json_object *result) {
    AUTO_FREE char *lines = join(member(result, "board"), "\n");

    print_lines(stdout, "", lines);
}

int run_sim_probe(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *trace = NULL;
    uint32_t pin;
    int r;

    if (argument_uint(ctl, "PIN", ctl->args[1], 1, &pin))
        return EXIT_USAGE;
    r = rasterd_sim_probe(ctl->client, ctl->args[0], pin, &trace);
    if (r >= 0)
        put_items(ctl->result, trace);
    return called(ctl, r);
}

void show_sim_probe(const struct ctl *ctl, json_object *result) {
    json_object_object_foreach(result, key, value)
        if (json_object_is_type(value, json_type_double))
            print_line("%s=%.3f", key, json_object_get_double(value));
        else
            print_line("%s=%s", key, json_object_get_string(value));
}

int run_sim_breaches(struct ctl *ctl) {
    if (query(ctl, rasterd_sim_get_breaches, "breaches"))
        return EXIT_FAILURE;
    return length(member(ctl->result, "breaches")) ? EXIT_FAILURE : EXIT_SUCCESS;
}

void show_sim_breaches(const struct ctl *ctl, json_object *result) {
    AUTO_FREE char *lines = join(member(result, "breaches"), "\n");

    print_lines(stdout, "", lines);
}
