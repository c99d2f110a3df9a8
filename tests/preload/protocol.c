#include "protocol.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "sim/chassis.h"

#define TRANSFER_MAX 64

static const char *const chips[] = {"ta1318", "s1d2512", "ta1270", "ivad", NULL};
static const char *const inputs[] = {"sync1", "sync2", "hd3", "decoder", NULL};
static const char *const colors[] = {"none",  "ntsc",  "ntsc-4.43", "pal",
                                     "pal-m", "pal-n", "secam",     NULL};

/* A handler takes all of its words, and acts only if complete() then says so. */
struct request {
    struct sim *sim;
    char *rest;
    bool malformed;
    FILE *reply;
};

static bool more(struct request *request) {
    request->rest += strspn(request->rest, " \r\n");
    return *request->rest != '\0';
}

static bool complete(struct request *request) {
    return !request->malformed && !more(request);
}

static const char *word(struct request *request) {
    request->malformed |= !more(request);

    char *start = request->rest;
    request->rest += strcspn(start, " \r\n");
    if (*request->rest)
        *request->rest++ = '\0';
    return start;
}

static double real(struct request *request) {
    char *end;
    double value = strtod(word(request), &end);

    request->malformed |= *end != '\0' || !isfinite(value);
    return value;
}

static long long integer(struct request *request, int base, long long min, long long max) {
    char *end;
    long long value = strtoll(word(request), &end, base);

    request->malformed |= *end != '\0' || value < min || value > max;
    return request->malformed ? 0 : value;
}

static uint8_t byte(struct request *request) {
    return integer(request, 16, 0, UINT8_MAX);
}

static uint32_t count(struct request *request) {
    return integer(request, 10, 0, UINT32_MAX);
}

static int choose(struct request *request, const char *const *names, const char *name) {
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            return i;
    request->malformed = true;
    return 0;
}

static int choice(struct request *request, const char *const *names) {
    return choose(request, names, word(request));
}

static void print_bytes(FILE *file, const uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        fprintf(file, " %02x", data[i]);
}

/* Starts the reply. Returns whether results should follow. */
static bool answer(struct request *request, int r) {
    if (r < 0)
        fprintf(request->reply, "error %d %s", -r, strerror(-r));
    else
        fputs("ok", request->reply);
    return r >= 0;
}

static bool accept_request(struct request *request) {
    return complete(request) && answer(request, 0);
}

static void do_write(struct request *request) {
    struct i2c_bus *bus = sim_bus(request->sim);
    uint8_t address = byte(request), sub_address = byte(request), data[TRANSFER_MAX];
    size_t size = 0;

    while (size < TRANSFER_MAX && more(request))
        data[size++] = byte(request);
    if (complete(request))
        answer(request, bus->ops->write(bus, address, sub_address, data, size));
}

static void do_read(struct request *request) {
    struct i2c_bus *bus = sim_bus(request->sim);
    uint8_t address = byte(request), data[TRANSFER_MAX];
    size_t size = integer(request, 10, 1, TRANSFER_MAX);

    if (complete(request) && answer(request, bus->ops->read(bus, address, data, size)))
        print_bytes(request->reply, data, size);
}

static void do_plug(struct request *request) {
    enum sim_input input = choice(request, inputs);
    struct sim_source source = {0};

    source.h_hz = real(request);
    source.v_hz = real(request);
    while (more(request)) {
        const char *option = word(request);

        if (strcmp(option, "h-positive") == 0)
            source.h_positive = true;
        else if (strcmp(option, "v-positive") == 0)
            source.v_positive = true;
        else if (strcmp(option, "composite") == 0)
            source.composite = true;
        else if (strcmp(option, "noisy") == 0)
            source.noisy = true;
        else
            source.color = choose(request, colors, option);
    }
    if (accept_request(request))
        sim_plug(request->sim, input, &source);
}

static void do_unplug(struct request *request) {
    enum sim_input input = choice(request, inputs);

    if (accept_request(request))
        sim_unplug(request->sim, input);
}

static void do_fit(struct request *request) {
    enum sim_chip chip = choice(request, chips);
    uint8_t address = byte(request);

    if (accept_request(request))
        sim_params(request->sim)->address[chip] = address;
}

static void do_fit_plain(struct request *request) {
    uint8_t address = byte(request);

    if (accept_request(request))
        sim_fit_chassis(request->sim, &(struct sim_chassis){.plain_chips = {address}});
}

static void do_plain(struct request *request) {
    struct sim_wire wire = {.address = byte(request), .mask = UINT8_MAX};

    wire.index = byte(request);
    if (accept_request(request))
        fprintf(request->reply, " %02x", sim_wire_code(request->sim, wire));
}

static void do_set(struct request *request) {
    struct sim_params *params = sim_params(request->sim);
    const struct {
        const char *name;
        double *number;
        bool *flag;
        uint64_t *usec;
    } fields[] = {
        {"drift", &params->drift},
        {"drag", &params->drag},
        {"bad_readings", &params->bad_readings},
        {"f0_hz", &params->f0_hz},
        {"coin_dither", .flag = &params->coin_dither},
        {"steady_when_dragged", .flag = &params->steady_when_dragged},
        {"ng_package", .flag = &params->ng_package},
        {"never_locks", .flag = &params->never_locks},
        {"xray_held", .flag = &params->xray_held},
        {"temperature_c", &params->temperature_c},
        {"pll_lock_usec", .usec = &params->pll_lock_usec},
        {"h_lock_usec", .usec = &params->h_lock_usec},
        {"v_lock_usec", .usec = &params->v_lock_usec},
        {"decoder_lock_usec", .usec = &params->decoder_lock_usec},
        {"hd_in_stuck", .flag = &params->hd_in_stuck},
        {"silence_times_out", .flag = &params->silence_times_out},
        {"sda_stuck_low", .flag = &params->sda_stuck_low},
    };
    const char *name = word(request);
    double value = real(request);

    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (strcmp(fields[i].name, name) != 0 || !accept_request(request))
            continue;
        if (fields[i].number)
            *fields[i].number = value;
        if (fields[i].flag)
            *fields[i].flag = value != 0;
        if (fields[i].usec)
            *fields[i].usec = CLAMP(value, 0, UINT32_MAX);
        return;
    }
    request->malformed = true;
}

static void do_fail(struct request *request) {
    struct sim_bus_fault fault = {.error = -(int)integer(request, 10, 1, INT16_MAX)};
    long long transfers = integer(request, 10, -1, UINT32_MAX);

    fault.transfers = transfers < 0 ? SIM_FOREVER : transfers;
    fault.after = more(request) ? count(request) : 0;
    fault.address = more(request) ? byte(request) : 0;
    fault.delivered = more(request) ? count(request) : 0;
    fault.delay_usec = more(request) ? count(request) : 0;
    if (accept_request(request))
        sim_fail_bus(request->sim, &fault);
}

static void do_reset(struct request *request) {
    enum sim_chip chip = choice(request, chips);

    if (accept_request(request))
        sim_reset_chip(request->sim, chip);
}

static void do_xray(struct request *request) {
    if (accept_request(request))
        sim_trip_xray(request->sim);
}

static void do_drop_lock(struct request *request) {
    uint32_t usec = count(request);

    if (accept_request(request))
        sim_drop_h_lock(request->sim, usec);
}

static void do_spoil(struct request *request) {
    uint32_t readings = count(request);

    if (accept_request(request))
        sim_spoil_readings(request->sim, readings);
}

static void do_registers(struct request *request) {
    size_t size;
    const uint8_t *registers = sim_registers(request->sim, choice(request, chips), &size);

    if (accept_request(request))
        print_bytes(request->reply, registers, size);
}

static void do_board(struct request *request) {
    if (accept_request(request))
        fprintf(request->reply, " %d %d %.3f", sim_drive_running(request->sim),
                sim_picture_in_sync(request->sim), sim_deflection_hz(request->sim));
}

static void do_eeprom(struct request *request) {
    uint8_t *eeprom = sim_eeprom(request->sim), bytes[SIM_EEPROM_SIZE];
    size_t size = 0;

    while (size < sizeof(bytes) && more(request))
        bytes[size++] = byte(request);
    if (!accept_request(request))
        return;
    memcpy(eeprom, bytes, size);
    print_bytes(request->reply, eeprom, SIM_EEPROM_SIZE);
}

static void do_stats(struct request *request) {
    struct sim_stats stats = sim_stats(request->sim);

    if (accept_request(request))
        fprintf(request->reply, " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64, stats.reads,
                stats.writes, stats.bytes, stats.bus_usec);
}

static void do_breaches(struct request *request) {
    if (!accept_request(request))
        return;
    sim_advance(request->sim, 0); /* a bit that is held too long shows only with time */
    fprintf(request->reply, " %zu", sim_breach_count(request->sim));
    for (size_t i = 0; sim_breach(request->sim, i); i++)
        fprintf(request->reply, "\t%s", sim_breach(request->sim, i));
}

static const struct {
    const char *name;
    void (*handle)(struct request *request);
} commands[] = {
    {"write", do_write},         {"read", do_read},   {"plug", do_plug},
    {"unplug", do_unplug},       {"fit", do_fit},     {"set", do_set},
    {"fail", do_fail},           {"reset", do_reset}, {"xray", do_xray},
    {"drop-lock", do_drop_lock}, {"spoil", do_spoil}, {"registers", do_registers},
    {"board", do_board},         {"stats", do_stats}, {"breaches", do_breaches},
    {"fit-plain", do_fit_plain}, {"plain", do_plain}, {"eeprom", do_eeprom},
};

void protocol_answer(struct sim *sim, char *line, FILE *reply) {
    struct request request = {.sim = sim, .rest = line, .reply = reply};
    const char *name = word(&request);
    size_t i = 0;

    while (i < COUNT_OF(commands) && strcmp(commands[i].name, name) != 0)
        i++;
    if (i < COUNT_OF(commands))
        commands[i].handle(&request);
    if (i == COUNT_OF(commands) || !complete(&request))
        fprintf(reply, "error %d Malformed request: see protocol.h", EINVAL);
    fputc('\n', reply);
}

static void print_write(void *userdata, const struct sim_transfer *transfer) {
    const struct protocol_trace *trace = userdata;

    if (!transfer->write)
        return;
    fprintf(trace->file, "%" PRIu64 " %s %02x", sim_now(trace->sim), chips[transfer->chip],
            transfer->sub_address);
    print_bytes(trace->file, transfer->data, transfer->size);
    fputc('\n', trace->file);
    fflush(trace->file);
}

void protocol_trace(struct protocol_trace *trace) {
    sim_observe(trace->sim, print_write, trace);
}
