/* io.rasterd1.Simulator: the world around a simulated board. */
#include <string.h>
#include <strings.h>

#include "dbus/call.h"
#include "dbus/message.h"
#include "dbus/writer.h"
#include "sim/probe.h"
#include "simulation/fitting.h"
#include "simulation/simulation.h"

/* Far beyond what any of the chips can follow. A field rate of 0 is a source without V sync. */
#define H_MIN_HZ 1000.0
#define H_MAX_HZ 500000.0
#define V_MIN_HZ 1.0
#define V_MAX_HZ 1000.0

/* False for NaN. */
static bool within(double value, double low, double high) {
    return value >= low && value <= high;
}

static enum sim_input sync_input(enum input input) {
    return input == INPUT_SYNC1 ? SIM_SYNC1 : input == INPUT_SYNC2 ? SIM_SYNC2 : SIM_HD3;
}

static enum sim_input main_input(const struct server *server) {
    if (board_has(server->board, ROLE_SYNC))
        return sync_input(server->status.input);
    return board_has(server->board, ROLE_DECODER) ? SIM_DECODER : SIM_HD3;
}

/* Returns an enum sim_input. */
static int read_input(const struct server *server, sd_bus_message *message, struct error *error) {
    const char *name;
    enum input input;
    int r = message_read_name(message, &name, error);

    if (r < 0)
        return r;
    if (!name[0])
        return (int)main_input(server);
    if (strcasecmp(name, "decoder") == 0 && board_has(server->board, ROLE_DECODER))
        return SIM_DECODER;
    input = signal_name_find(input_names, INPUTS, name);
    if (input != INPUT_NONE &&
        (board_has(server->board, ROLE_SYNC) || sync_input(input) == main_input(server)))
        return (int)sync_input(input);
    return error_set(error, ERROR_UNKNOWN_INPUT,
                     "This board has no input \"%s\". A sync processor has hd3, sync1 and sync2, "
                     "and a decoder has decoder; an empty name means the main picture's.",
                     name);
}

static int read_source(sd_bus_message *message, struct sim_source *ret, struct error *error) {
    static const enum sim_color colors[COLOR_SYSTEMS] = {
        [COLOR_MONOCHROME] = SIM_COLOR_NONE,   [COLOR_NTSC] = SIM_COLOR_NTSC,
        [COLOR_NTSC_443] = SIM_COLOR_NTSC_443, [COLOR_PAL] = SIM_COLOR_PAL,
        [COLOR_PAL_M] = SIM_COLOR_PAL_M,       [COLOR_PAL_N] = SIM_COLOR_PAL_N,
        [COLOR_SECAM] = SIM_COLOR_SECAM,
    };
    int h_positive = false, v_positive = false, composite = false, noisy = false;
    const char *color = "";
    struct message_option known[] = {
        {"h_positive", 'b', &h_positive}, {"v_positive", 'b', &v_positive},
        {"composite", 'b', &composite},   {"noisy", 'b', &noisy},
        {"color_system", 's', &color},    {0},
    };
    enum color_system system;
    double h_hz, v_hz;
    int r = message_read(message, error, "dd", &h_hz, &v_hz);

    if (r >= 0)
        r = message_read_options(message, known, error);
    if (r < 0)
        return r;
    if (!within(h_hz, H_MIN_HZ, H_MAX_HZ) || (v_hz != 0 && !within(v_hz, V_MIN_HZ, V_MAX_HZ)))
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "Give a line rate of %g to %g Hz, and a field rate of %g to %g Hz, or 0 "
                         "for no V sync.",
                         H_MIN_HZ, H_MAX_HZ, V_MIN_HZ, V_MAX_HZ);

    if (!color[0])
        color = v_hz < 55 ? "pal" : "ntsc";
    system = signal_name_find(color_system_names, COLOR_SYSTEMS, color);
    if (system == COLOR_UNKNOWN)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "There is no colour system \"%s\". Give monochrome, ntsc, ntsc-4.43, pal, "
                         "pal-m, pal-n or secam.",
                         color);

    *ret = (struct sim_source){
        .h_hz = h_hz,
        .v_hz = v_hz,
        .h_positive = h_positive,
        .v_positive = v_positive,
        .composite = composite,
        .color = colors[system],
        .noisy = noisy,
    };
    return 0;
}

int method_plug(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    AUTO_ERROR struct error error = {0};
    struct sim_source source;
    int input = read_input(server, message, &error);
    int r = input < 0 ? input : read_source(message, &source, &error);

    if (r >= 0) {
        HOLD_SIM(server->hardware);
        sim_plug(sim_of(server->hardware), input, &source);
    }
    return reply_at_once(server, message, r, &error);
}

int method_unplug(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    AUTO_ERROR struct error error = {0};
    int input = read_input(server, message, &error);

    if (input >= 0) {
        HOLD_SIM(server->hardware);
        sim_unplug(sim_of(server->hardware), input);
    }
    return reply_at_once(server, message, input, &error);
}

static int set_parameter(struct sim_params *params, const char *name, double value,
                         struct error *error) {
    const struct {
        const char *name;
        double *value;
        double low, high;
    } parameters[] = {
        {"drift", &params->drift, -0.01, 0.01},
        {"drag", &params->drag, 0, 0.06},
        {"bad_readings", &params->bad_readings, 0, 1},
        {"f0_hz", &params->f0_hz, H_MIN_HZ, H_MAX_HZ},
        {"capture_margin_hz", &params->capture_margin_hz, 0, 500},
        {"temperature_c", &params->temperature_c, 0, 70},
    };

    unsigned variant = sim_find_variant(name);

    if (variant && value != 0 && value != 1)
        return error_set(error, ERROR_OUT_OF_RANGE, "%s must be 0 or 1.", name);
    if (variant) {
        params->variants = (params->variants & ~variant) | (value == 1 ? variant : 0);
        return 0;
    }
    for (size_t i = 0; i < COUNT_OF(parameters); i++) {
        if (strcmp(parameters[i].name, name) != 0)
            continue;
        if (!within(value, parameters[i].low, parameters[i].high))
            return error_set(error, ERROR_OUT_OF_RANGE, "%s must be from %g to %g.", name,
                             parameters[i].low, parameters[i].high);
        *parameters[i].value = value;
        return 0;
    }
    return error_set(error, ERROR_INVALID_ARGUMENT,
                     "There is no parameter \"%s\". Give drift, drag, bad_readings, f0_hz, "
                     "capture_margin_hz, temperature_c, or a variant such as drive_at_80.",
                     name);
}

int method_set_parameter(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    AUTO_ERROR struct error error = {0};
    const char *name;
    double value;
    int r = message_read_name(message, &name, &error);

    if (r >= 0)
        r = message_read(message, &error, "d", &value);
    if (r >= 0) {
        HOLD_SIM(server->hardware);
        r = set_parameter(sim_params(sim_of(server->hardware)), name, value, &error);
    }
    return reply_at_once(server, message, r, &error);
}

int method_get_registers(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = writer_for_reply(message);
    HOLD_SIM(server->hardware);

    writer_open(&writer, 'a', "{say}");
    for (enum chip_role role = 0; role < ROLES; role++) {
        const uint8_t *registers;
        size_t size;

        if (!board_has(server->board, role))
            continue;
        registers = sim_registers(sim_of(server->hardware),
                                  sim_find_chip(server->board->chips[role].type->name), &size);
        writer_open(&writer, 'e', "say");
        writer_append(&writer, "s", server->board->chips[role].type->name);
        writer_bytes(&writer, registers, size);
        writer_close(&writer);
    }
    writer_close(&writer);
    return writer_send(&writer);
}

/* By what the simulated chip holds, not by what the display believes. */
static int code_of(const struct server *server, int id) {
    return (int)sim_wire_code(sim_of(server->hardware), fitting_wire(server->board, id));
}

static bool muted(const struct server *server) {
    int id = server->board->mute_control;

    return sim_video_blanked(sim_of(server->hardware)) ||
           (id >= 0 && code_of(server, id) == server->board->muted_code);
}

static void write_described(struct writer *writer, const struct server *server) {
    writer_open_entry(writer, "described", "a{si}");
    writer_open(writer, 'a', "{si}");
    FOREACH_CONTROL(id, server->board)
        if (board_described(server->board, id))
            writer_append(writer, "{si}", board_control(server->board, id)->name,
                          code_of(server, id));
    writer_close(writer);
    writer_close_entry(writer);
}

static void write_raster(struct writer *writer, const struct sim_raster *raster) {
    const struct {
        const char *name;
        double value;
    } figures[] = {
        {"width", raster->width},
        {"height", raster->height},
        {"x", raster->x},
        {"y", raster->y},
        {"keystone", raster->keystone},
        {"pincushion", raster->pincushion},
        {"parallelogram", raster->parallelogram},
        {"pin_balance", raster->pin_balance},
        {"s_correction", raster->s_correction},
        {"tilt", raster->tilt},
        {"red_gain", raster->gain[0]},
        {"green_gain", raster->gain[1]},
        {"blue_gain", raster->gain[2]},
        {"red_lift", raster->lift[0]},
        {"green_lift", raster->lift[1]},
        {"blue_lift", raster->lift[2]},
    };

    writer_open_entry(writer, "raster", "a{sd}");
    writer_open(writer, 'a', "{sd}");
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        writer_append(writer, "{sd}", figures[i].name, figures[i].value);
    writer_close(writer);
    writer_close_entry(writer);
}

/* The simulator's source has rates only. Its picture lies where the host said. Without a modeline
 * it has its format's lines, and a television picture's place in the line. */
static void write_active_area(struct writer *writer, const struct source *source) {
    struct mode mode = source->mode, television;

    mode_of_format(formats_find(formats_built_in(), "480i"), false, &television);
    if (!mode_has_timing(&mode)) {
        if (!mode_of_format(&source->format, source->scan == SCAN_PROGRESSIVE, &mode))
            mode = television;
        mode.h = television.h;
    }
    writer_entry(writer, "h_share", "d", timing_size(mode.h));
    writer_entry(writer, "h_middle", "d", timing_middle(mode.h));
    writer_entry(writer, "v_share", "d", timing_size(mode.v));
    writer_entry(writer, "v_middle", "d", timing_middle(mode.v));
}

int method_get_board(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    HOLD_SIM(server->hardware);
    const struct sim_source *source = sim_source(sim_of(server->hardware), main_input(server));
    struct sim_stats stats = sim_stats(sim_of(server->hardware));
    struct sim_raster raster;
    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "drive", "b", sim_drive_running(sim_of(server->hardware)));
    writer_entry(&writer, "muted", "b", muted(server));
    writer_entry(&writer, "powered", "b", sim_powered(sim_of(server->hardware)));
    writer_entry(&writer, "degaussing", "b", sim_degaussing(sim_of(server->hardware)));
    write_described(&writer, server);
    if (sim_raster(sim_of(server->hardware), &raster))
        write_raster(&writer, &raster);
    writer_entry(&writer, "in_sync", "b", sim_picture_in_sync(sim_of(server->hardware)));
    writer_entry(&writer, "h_hz", "d", source ? source->h_hz : 0.0);
    writer_entry(&writer, "v_hz", "d", source ? source->v_hz : 0.0);
    write_active_area(&writer, &server->status.sources[CHANNEL_MAIN]);
    writer_entry(&writer, "reads", "t", stats.reads);
    writer_entry(&writer, "writes", "t", stats.writes);
    writer_entry(&writer, "bytes", "t", stats.bytes);
    writer_entry(&writer, "bus_usec", "t", stats.bus_usec);
    writer_close(&writer);
    return writer_send(&writer);
}

int method_probe(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct server *server = userdata;
    AUTO_ERROR struct error error = {0};
    struct sim_trace trace = {0};
    const char *chip;
    uint32_t pin;
    int r = message_read_name(message, &chip, &error);
    HOLD_SIM(server->hardware);

    if (r >= 0)
        r = message_read(message, &error, "u", &pin);
    if (r >= 0 && !sim_probe(sim_of(server->hardware), sim_find_chip(chip), pin, &trace))
        r = error_set(&error, ERROR_INVALID_ARGUMENT,
                      "That pin is not simulated. Give a chip and a pin that verify names.");
    if (r < 0)
        return reply_at_once(server, message, r, &error);

    struct writer writer = writer_for_reply(message);

    writer_open(&writer, 'a', "{sv}");
    writer_entry(&writer, "pulses", "b", trace.pulses);
    writer_entry(&writer, "level_v", "d", trace.level_v);
    writer_entry(&writer, "slope_v", "d", trace.slope_v);
    writer_entry(&writer, "bow_v", "d", trace.bow_v);
    writer_entry(&writer, "s_v", "d", trace.s_v);
    writer_entry(&writer, "delay_lines", "d", trace.delay);
    writer_entry(&writer, "spread_lines", "d", trace.spread);
    writer_close(&writer);
    return writer_send(&writer);
}

int method_get_breaches(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    const struct server *server = userdata;
    struct writer writer = writer_for_reply(message);
    const char *text;
    HOLD_SIM(server->hardware);

    writer_open(&writer, 'a', "s");
    for (size_t i = 0; (text = sim_breach(sim_of(server->hardware), i)); i++)
        writer_text(&writer, text);
    writer_close(&writer);
    return writer_send(&writer);
}
