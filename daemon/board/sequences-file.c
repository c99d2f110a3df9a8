#include "board/sequences-file.h"

#include <string.h>
#include <strings.h>

#include "util/text.h"

#define WAIT_MAX_MSEC 60000

/* Nobody has measured a built-in coil, so it gets the long end of what thermistors need. */
#define REST_USUAL_MINUTES 30
#define REST_MAX_MINUTES (24 * 60)
#define PULSE_USEC (15 * USEC_PER_SEC) /* from its record to the end of a start */

#define MODELINE_SIZE 128

size_t sequences_list_keys(const struct deflection_driver *driver,
                           const char *ret[SEQUENCES_KEYS_MAX]) {
    size_t count = 0;

    if (!driver->decode)
        ret[count++] = "fixed_mode";
    if (driver->memory)
        ret[count++] = "block_order";
    if (!driver->sequences)
        return count;
    ret[count++] = "mode_change";
    if (sequences_degauss(driver->sequences)) {
        ret[count++] = "degauss_at_start";
        ret[count++] = "degauss_rest_minutes";
    }
    for (size_t i = 0; i < WAITS_MAX; i++)
        if (driver->sequences->waits[i].key)
            ret[count++] = driver->sequences->waits[i].key;
    return count;
}

static void read_block_order(struct document *document, const config_setting_t *list,
                             struct board *board) {
    const struct deflection_driver *driver = board_deflection(board);
    const char *names[NAMED_MODES_MAX];
    unsigned seen = 0;
    int index;

    for (size_t i = 0; i < driver->n_modes; i++) {
        names[i] = driver->modes[i].name;
        board->mode_blocks[i] = driver->modes[i].block;
    }
    if (!document_list(document, list))
        return;
    if ((size_t)config_setting_length(list) != driver->n_modes) {
        document_fault(document, list, "block_order must name each of the %zu modes once",
                       driver->n_modes);
        return;
    }
    NODE_FOREACH(node, list) {
        if (!document_choice(document, node, names, driver->n_modes, &index))
            continue;
        if (seen >> index & 1)
            document_fault(document, node, "block_order has \"%s\" twice", names[index]);
        seen |= 1U << index;
        board->mode_blocks[index] = (uint8_t)config_setting_index(node);
    }
}

/* The clock in MHz, and then four numbers for H and four for V. */
static bool parse_modeline(const char *text, struct mode *ret) {
    uint32_t *figures[] = {&ret->h.active, &ret->h.sync_start, &ret->h.sync_end, &ret->h.total,
                           &ret->v.active, &ret->v.sync_start, &ret->v.sync_end, &ret->v.total};
    char *end;
    double clock_mhz = strtod(text, &end);

    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        long figure = *end == ' ' ? strtol(end, &end, 10) : 0;

        if (figure <= 0 || figure > UINT16_MAX)
            return false;
        *figures[i] = (uint32_t)figure;
    }
    ret->h_hz = clock_mhz * 1e6 / ret->h.total;
    ret->v_hz = ret->h_hz / ret->v.total;
    return !end[strspn(end, " ")];
}

static void read_fixed_mode(struct document *document, const config_setting_t *node,
                            struct board *board) {
    const struct deflection_driver *driver = board_deflection(board);
    AUTO_ERROR struct error error = {0};
    struct mode *mode = &board->fixed_mode;
    char text[MODELINE_SIZE], names[MODELINE_SIZE] = "";

    if (!document_string(document, node, text, sizeof(text)))
        return;
    for (size_t i = 0; i < driver->n_modes; i++) {
        if (strcasecmp(driver->modes[i].name, text) == 0)
            *mode = driver->modes[i].mode;
        snprintf(names + strlen(names), sizeof(names) - strlen(names), "\"%s\", %s",
                 driver->modes[i].name, i + 1 < driver->n_modes ? "" : "or ");
    }
    if (mode->h_hz == 0 && !parse_modeline(text, mode))
        document_fault(document, node,
                       "fixed_mode \"%s\" is no mode; use %sthe nine numbers of a modeline", text,
                       names);
    else if (mode_check(mode, &error) < 0)
        document_fault(document, node, "fixed_mode: %s", error_text(&error));
    else if (!board_bears_mode(board, mode))
        document_fault(document, node,
                       "fixed_mode has %.2f kHz at %.2f Hz, and this board bears %g to %g kHz at "
                       "%g to %g Hz",
                       mode->h_hz / 1000, mode->v_hz, board->h_min_hz / 1000,
                       board->h_max_hz / 1000, board->v_min_hz, board->v_max_hz);
}

static void read_waits(struct document *document, const config_setting_t *group,
                       const struct sequences *sequences, struct sequencer_options *options) {
    for (size_t i = 0; i < WAITS_MAX; i++) {
        int msec = sequences->waits[i].msec;

        if (sequences->waits[i].key)
            document_int(document, node_member(group, sequences->waits[i].key), 0, WAIT_MAX_MSEC,
                         &msec);
        options->waits_msec[i] = (uint16_t)msec;
    }
}

static void read_degauss(struct document *document, const config_setting_t *group,
                         struct board *board) {
    int minutes = REST_USUAL_MINUTES;

    board->degauss_at_power_on = true;
    document_bool(document, node_member(group, "degauss_at_start"), &board->degauss_at_power_on);
    document_int(document, node_member(group, "degauss_rest_minutes"), 1, REST_MAX_MINUTES,
                 &minutes);
    board->rest_usec = (uint64_t)minutes * 60 * USEC_PER_SEC;
    board->pulse_usec = PULSE_USEC;
    if (node_member(document->root, "degauss"))
        document_fault(document, node_member(document->root, "degauss"),
                       "the %s has a coil of its own; remove degauss",
                       board->chips[ROLE_DEFLECTION].type->name);
}

void sequences_read(struct document *document, const config_setting_t *group, struct board *board) {
    static const char *const changes[] = {"blank", "sleep"};
    const struct deflection_driver *driver = board_deflection(board);
    int asleep = false;

    read_fixed_mode(document, node_member(group, "fixed_mode"), board);
    read_block_order(document, node_member(group, "block_order"), board);
    if (!driver->sequences)
        return;
    document_choice(document, node_member(group, "mode_change"), changes, COUNT_OF(changes),
                    &asleep);
    board->sequencer.change_asleep = asleep;
    read_waits(document, group, driver->sequences, &board->sequencer);
    if (sequences_degauss(driver->sequences))
        read_degauss(document, group, board);
}
