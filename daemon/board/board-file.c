/* Reading the board file. */
#include <limits.h>

#include "board/board.h"
#include "board/control-values.h"
#include "board/corrections.h"
#include "board/owned-file.h"
#include "board/parts-file.h"
#include "board/sequences-file.h"
#include "drivers/table.h"

#define BOARD_VERSION 1
#define STANDBY_DEFAULT_SEC 300
#define RAMP_DEFAULT_CODES_PER_SEC 200
#define RAMP_MAX_CODES_PER_SEC 10000
#define FALL_DEFAULT_MSEC 100
#define FALL_MAX_MSEC 2000

/* Wide enough for any deflection, and narrow enough to catch Hz written for kHz. */
#define H_MIN_KHZ 1.0
#define H_MAX_KHZ 200.0
#define V_MIN_HZ 10.0
#define V_MAX_HZ 500.0

static void read_bus(struct document *document, struct board *board) {
    const config_setting_t *bus = node_member(document->root, "bus");
    const config_setting_t *adapter = node_member(document->root, "adapter");

    if (bus && adapter)
        document_fault(document, adapter, "both bus and adapter are set; keep one of them");
    else if (!bus && !adapter)
        document_fault(document, document->root,
                       "the I2C bus is not named; add bus = \"/dev/i2c-N\"; or adapter = \"NAME\"; "
                       "as `i2cdetect -l` prints them");
    if (document_string(document, bus, board->bus, sizeof(board->bus)) && !*board->bus)
        document_fault(document, bus, "bus is empty; give a path such as \"/dev/i2c-1\"");
    if (document_string(document, adapter, board->adapter, sizeof(board->adapter)) &&
        !*board->adapter)
        document_fault(document, adapter, "adapter is empty; `i2cdetect -l` prints the names");
}

static void read_address(struct document *document, const config_setting_t *node,
                         struct board_chip *chip) {
    char list[64] = "";
    size_t used = 0;
    int address;

    if (!document_int(document, node, 0, INT_MAX, &address))
        return;
    for (const uint8_t *valid = chip->type->addresses; *valid; valid++) {
        if (address == *valid) {
            chip->address = *valid;
            return;
        }
        if (address >> 1 == *valid) {
            document_fault(document, node,
                           "0x%02X is an 8-bit address, as datasheets print them; write 0x%02x",
                           address, *valid);
            return;
        }
        used += snprintf(list + used, sizeof(list) - used, "%s0x%02x", used ? " or " : "", *valid);
    }
    document_fault(document, node, "the %s has no address 0x%02x (%d); use %s", chip->type->name,
                   address, address, list);
}

/* Returns the role's group, or NULL if there is none. */
static const config_setting_t *read_chip(struct document *document, struct board *board,
                                         enum chip_role role, const char *const *keys) {
    const config_setting_t *group = node_member(document->root, chip_role_name(role));
    const char *names[32];
    size_t count = 0;
    int index;

    if (!document_group(document, group, keys))
        return NULL;
    for (; count < COUNT_OF(names) && driver_at(count); count++)
        names[count] = driver_at(count)->role == role ? driver_at(count)->name : "";
    if (!document_choice(document, document_require(document, group, "chip"), names, count, &index))
        return group;
    board->chips[role].type = driver_at(index);
    read_address(document, document_require(document, group, "address"), &board->chips[role]);
    return group;
}

static void read_idle_input(struct document *document, const config_setting_t *sync,
                            struct board *board) {
    const config_setting_t *node = node_member(sync, "idle_input");
    int input = INPUT_NONE;

    for (int other = INPUT_NONE + 1; other < INPUTS && !input; other++)
        if (!board_wires(board, other))
            input = other;
    if (!input)
        document_fault(
            document, node_member(sync, "inputs"),
            "all three inputs are wired, so there is no idle input: the counter is only "
            "true while the PLL is parked on an input with no signal; leave one unwired");
    else if (document_choice(document, node, input_names, INPUTS, &input) &&
             board_wires(board, input))
        document_fault(document, node,
                       "idle_input \"%s\" is also in inputs; the PLL must park on an input that "
                       "never has a signal",
                       input_names[input]);
    board->idle_input = input;
}

static void read_input_labels(struct document *document, const config_setting_t *labels,
                              struct board *board) {
    if (!document_group(document, labels, KEYS("hd3", "sync1", "sync2")))
        return;
    for (int input = INPUT_NONE + 1; input < INPUTS; input++) {
        const config_setting_t *node = node_member(labels, input_names[input]);
        char *label = board->input_labels[input];

        if (!document_string(document, node, label, sizeof(board->input_labels[input])))
            continue;
        if (!board_wires(board, input))
            document_fault(document, node, "%s is not in inputs, so it cannot have a label",
                           input_names[input]);
        else if (!*label)
            document_fault(document, node, "the label of %s is empty", input_names[input]);
    }
}

static void read_sync(struct document *document, struct board *board) {
    const config_setting_t *sync =
        read_chip(document, board, ROLE_SYNC,
                  KEYS("chip", "address", "inputs", "labels", "idle_input", "auto_input"));
    const config_setting_t *inputs = document_require(document, sync, "inputs");
    int input;

    document_bool(document, node_member(sync, "auto_input"), &board->auto_input);
    if (!document_list(document, inputs))
        return;
    if (config_setting_length(inputs) == 0)
        document_fault(document, inputs, "inputs is empty; list those that are wired");
    NODE_FOREACH(item, inputs) {
        if (!document_choice(document, item, input_names, INPUTS, &input))
            continue;
        if (board_wires(board, input))
            document_fault(document, item, "inputs lists \"%s\" twice", input_names[input]);
        else
            board->inputs[board->n_inputs++] = input;
    }
    read_idle_input(document, sync, board);
    read_input_labels(document, node_member(sync, "labels"), board);
}

/* Without a sync processor there is one input, whatever it is called. */
static void read_host(struct document *document, struct board *board) {
    const config_setting_t *host = node_member(document->root, "host"), *node;
    int input = INPUT_HD3;

    if (!document_group(document, host, KEYS("input", "fit")))
        return;
    node = board->n_inputs ? document_require(document, host, "input") : node_member(host, "input");
    if (document_choice(document, node, input_names, INPUTS, &input) && board->n_inputs &&
        !board_wires(board, input))
        document_fault(document, node, "the host's input \"%s\" is not among sync.inputs",
                       input_names[input]);
    board->host_input = input;
    document_bool(document, node_member(host, "fit"), &board->fit);
}

static bool in_order(struct document *document, const config_setting_t *node, double low,
                     double high) {
    return low <= high || document_fault(document, node,
                                         "%s runs from %g down to %g; put the "
                                         "lower value first",
                                         node_key(node), low, high);
}

static void read_range(struct document *document, const config_setting_t *node, double min,
                       double max, double *low, double *high) {
    const config_setting_t *ends[2];

    if (document_pair(document, node, ends) && document_number(document, ends[0], min, max, low) &&
        document_number(document, ends[1], min, max, high))
        in_order(document, node, *low, *high);
}

/* The file must state what the driver does not know, and may only narrow what it does. */
static void read_rates(struct document *document, const config_setting_t *group,
                       struct board *board) {
    struct rate_ranges own = board_deflection(board)->rates;
    double h_khz[] = {own.h_min_hz / 1000, own.h_max_hz / 1000};

    if (own.h_max_hz == 0) {
        document_require(document, group, "h_range_khz");
        document_require(document, group, "v_range_hz");
        own = (struct rate_ranges){H_MIN_KHZ * 1000, H_MAX_KHZ * 1000, V_MIN_HZ, V_MAX_HZ};
    }
    board->v_min_hz = own.v_min_hz;
    board->v_max_hz = own.v_max_hz;
    read_range(document, node_member(group, "h_range_khz"), own.h_min_hz / 1000,
               own.h_max_hz / 1000, &h_khz[0], &h_khz[1]);
    read_range(document, node_member(group, "v_range_hz"), own.v_min_hz, own.v_max_hz,
               &board->v_min_hz, &board->v_max_hz);
    board->h_min_hz = h_khz[0] * 1000;
    board->h_max_hz = h_khz[1] * 1000;
}

/* Only the keys for what this chip offers. */
static void check_deflection_keys(struct document *document, const config_setting_t *group,
                                  const struct chip_type *type) {
    const char *keys[11 + SEQUENCES_KEYS_MAX] = {"chip", "address", "h_range_khz", "v_range_hz"};
    size_t count = 4;

    if (chip_find_control(type, "b_plus")) {
        keys[count++] = "b_plus_safe";
        keys[count++] = "b_plus_codes_per_sec";
        keys[count++] = "b_plus_fall_ms";
    }
    if (chip_find_control(type, "h_free_run"))
        keys[count++] = "f0_khz";
    if (type->deflection->decode) {
        keys[count++] = "h_lock_gpio";
        keys[count++] = "h_lock_active_low";
    }
    sequences_list_keys(type->deflection, keys + count);
    document_group(document, group, keys);
}

static void read_deflection(struct document *document, struct board *board) {
    const config_setting_t *group = read_chip(document, board, ROLE_DEFLECTION, NULL);
    int fall_msec = FALL_DEFAULT_MSEC;

    if (!board_has(board, ROLE_DEFLECTION))
        return;
    check_deflection_keys(document, group, board->chips[ROLE_DEFLECTION].type);
    read_rates(document, group, board);
    document_number(document, node_member(group, "f0_khz"), H_MIN_KHZ, H_MAX_KHZ, &board->f0_hz);
    board->f0_hz *= 1000;
    board->b_plus_codes_per_sec = RAMP_DEFAULT_CODES_PER_SEC;
    document_int(document, node_member(group, "b_plus_codes_per_sec"), 1, RAMP_MAX_CODES_PER_SEC,
                 &board->b_plus_codes_per_sec);
    document_int(document, node_member(group, "b_plus_fall_ms"), 0, FALL_MAX_MSEC, &fall_msec);
    board->b_plus_fall_usec = fall_msec * USEC_PER_MSEC;
    sequences_read(document, group, board);
}

/* Changes the limits of the controls that the group names. */
static void read_limits(struct document *document, const struct board *board,
                        const config_setting_t *group, struct limits *limits) {
    const config_setting_t *ends[2];
    int low, high;

    NODE_FOREACH(node, document_group(document, group, NULL) ? group : NULL) {
        int id = control_read_name(document, board, node, node_key(node));

        if (id < 0 || !document_pair(document, node, ends) ||
            !control_read_code(document, board, ends[0], id, &low) ||
            !control_read_code(document, board, ends[1], id, &high) ||
            !in_order(document, node, low, high))
            continue;
        if (board->owners[id])
            document_fault(document, node, "%s is %s, which no band can limit", node_key(node),
                           owner_name(board->owners[id]));
        if (!board_has_control(board, id))
            continue;

        int16_t *min = &limits->min.code[id], *max = &limits->max.code[id];

        if (high < *min || low > *max)
            document_fault(document, node,
                           "%s = [ %d, %d ] is outside the board's limits, %d to %d",
                           node_key(node), low, high, *min, *max);
        *min = (int16_t)MAX(*min, low);
        *max = (int16_t)MIN(*max, high);
    }
}

/* After the limits, which bind it too. */
static void read_safe_b_plus(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "deflection");
    int id = board->b_plus, min = board->limits.min.code[id], max = board->limits.max.code[id];

    if (!board_has_control(board, id))
        return;

    const config_setting_t *node = document_require(document, group, "b_plus_safe");

    if (control_read_code(document, board, node, id, &board->b_plus_safe) &&
        (board->b_plus_safe < min || board->b_plus_safe > max))
        document_fault(document, node, "b_plus_safe = %d is outside limits.b_plus, %d to %d",
                       board->b_plus_safe, min, max);
}

static void read_band(struct document *document, const config_setting_t *group,
                      struct board *board) {
    const config_setting_t *below = document_require(document, group, "below_khz");
    struct band *band = &board->bands[board->n_bands++];
    int id = board->b_plus, safe = board->b_plus_safe;
    double khz;

    if (document_number(document, below, H_MIN_KHZ, H_MAX_KHZ, &khz)) {
        band->below_hz = khz * 1000;
        if (band > board->bands && band->below_hz <= band[-1].below_hz)
            document_fault(document, below,
                           "below_khz = %g comes after %g; list the bands lowest first", khz,
                           band[-1].below_hz / 1000);
    }
    band->limits = board->limits;
    read_limits(document, board, node_member(group, "limits"), &band->limits);
    if (document->diagnostics->count == 0 && board_has_control(board, id) &&
        (safe < band->limits.min.code[id] || safe > band->limits.max.code[id]))
        document_fault(document, group,
                       "b_plus_safe = %d is outside this band's b_plus, %d to %d; it must be safe "
                       "at every line rate",
                       safe, band->limits.min.code[id], band->limits.max.code[id]);
}

/* Last, since they lie within all the rest. */
static void read_bands(struct document *document, struct board *board) {
    const config_setting_t *bands = node_member(document->root, "bands");

    NODE_FOREACH(group, document_list(document, bands) ? bands : NULL) {
        if (board->n_bands == BANDS_MAX) {
            document_fault(document, group, "more than the limit of %d bands", BANDS_MAX);
            return;
        }
        if (document_group(document, group, KEYS("below_khz", "limits", "controls")))
            read_band(document, group, board);
    }
}

static void read_board(struct document *document, bool with_mute, struct board *board) {
    const config_setting_t *root = document->root;
    int standby_sec = STANDBY_DEFAULT_SEC;

    document_group(document, root,
                   KEYS("version", "bus", "adapter", "sync", "deflection", "decoder", "mute",
                        "limits", "bands", "standby_after_sec", "host", "chips", "outputs", "power",
                        "degauss", "corrections", "span_percent"));
    read_bus(document, board);
    read_sync(document, board);
    read_host(document, board);
    read_deflection(document, board);
    read_chip(document, board, ROLE_DECODER, KEYS("chip", "address"));
    if (!node_member(root, "sync") && !node_member(root, "deflection") &&
        !node_member(root, "decoder"))
        document_fault(document, root, "the board has no chip; add sync, deflection or decoder");
    board_list_controls(board);
    parts_read(document, board);
    parts_read_spans(document, board);
    read_limits(document, board, node_member(root, "limits"), &board->limits);
    read_safe_b_plus(document, board);
    if (with_mute)
        owned_read_mute(document, board);
    owned_read_power(document, board);
    owned_read_degauss(document, board);
    owned_read_bands(document, board);
    read_bands(document, board);
    corrections_read(document, board);
    document_int(document, node_member(root, "standby_after_sec"), 0, INT_MAX, &standby_sec);
    board->standby_after_usec = standby_sec ? standby_sec * USEC_PER_SEC : USEC_NEVER;
}

static int finish(struct document *document, bool with_mute, struct board *ret,
                  struct error *error) {
    struct board board = {.mute_control = -1};

    if (document->root && document_version(document, BOARD_VERSION))
        read_board(document, with_mute, &board);
    if (document->diagnostics->count == 0)
        *ret = board;
    else
        board_clear(&board);
    return diagnostics_to_error(document->diagnostics, error);
}

int board_load(const char *path, struct board *ret, struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {path, &faults};

    document_load(&document, true);
    return finish(&document, true, ret, error);
}

int board_parse(const char *name, const char *text, size_t size, struct board *ret,
                struct error *error) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {name, &faults};

    document_parse(&document, text, size, FILE_SIZE_MAX);
    return finish(&document, true, ret, error);
}

bool board_parse_for_safety(const char *text, size_t size, struct board *ret) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"", &faults};

    if (board_parse("", text, size, ret, NULL) == 0)
        return true;
    document_parse(&document, text, size, FILE_SIZE_MAX);
    return finish(&document, false, ret, NULL) == 0;
}
