#include "board/owned-file.h"

#include <errno.h>

#include "board/control-values.h"

#define SETTLE_USUAL_MSEC 500
#define SETTLE_MAX_MSEC 60000

/* A coil's thermistor has done its work within seconds, and is hot by then. */
#define PULSE_MIN_SEC 0.1
#define PULSE_MAX_SEC 30.0
#define REST_MAX_MINUTES (24 * 60)

static bool may_own(struct document *document, const config_setting_t *node,
                    const struct board *board, int id, enum owner owner) {
    const char *name = board_control(board, id)->name;

    if (board_control(board, id)->flags & CONTROL_SEQUENCED)
        return document_fault(document, node,
                              "%s cannot be %s, since the daemon needs it for a mode change; name "
                              "an output such as sync_dac3",
                              name, owner_name(owner));
    if (board_control_chip(board, id)->role == ROLE_DEFLECTION &&
        board_deflection(board)->sequences)
        return document_fault(document, node,
                              "%s cannot be %s, since the %s takes its writes in a fixed order; "
                              "name one of outputs",
                              name, owner_name(owner), board_control_chip(board, id)->name);
    if (owner != OWNER_MUTE && board_control_channel(board, id) != CHANNEL_MAIN)
        return document_fault(document, node,
                              "%s cannot be %s, since the picture goes on without its chip", name,
                              owner_name(owner));
    return true;
}

static int find_free(struct document *document, const config_setting_t *node, const char *name,
                     const struct board *board, enum owner owner) {
    AUTO_ERROR struct error error = {0};
    int id = board_find_control(board, name, &error);

    if (id < 0)
        document_fault(document, node, "%s", error_text(&error));
    return id >= 0 && may_own(document, node, board, id, owner) ? id : -EINVAL;
}

static void own(struct board *board, int id, enum owner owner) {
    board->owners[id] = owner;
    board->limits.min.code[id] = board->limits.max.code[id] = VALUE_UNSET;
}

/* `other` is the key for the code that is not `value`. */
static struct board_switch read_switch(struct document *document, const config_setting_t *group,
                                       struct board *board, enum owner owner, const char *other) {
    const config_setting_t *node = document_require(document, group, "control");
    char name[NAME_SIZE];
    int id, on, off;

    if (!document_string(document, node, name, sizeof(name)) ||
        (id = find_free(document, node, name, board, owner)) < 0 ||
        !control_read_code(document, board, document_require(document, group, "value"), id, &on))
        return (struct board_switch){0};

    const struct control *control = board_control(board, id);

    off = on != control->initial ? control->initial : on ? 0 : control_max(control);
    control_read_code(document, board, node_member(group, other), id, &off);
    if (on == off)
        document_fault(document, group, "%s's value and %s are both %d", owner_name(owner), other,
                       on);
    if (MIN(on, off) < board->limits.min.code[id] || MAX(on, off) > board->limits.max.code[id])
        document_fault(document, group, "%s's codes, %d and %d, are outside limits.%s",
                       owner_name(owner), on, off, control->name);
    own(board, id, owner);
    return (struct board_switch){true, id, on, off};
}

void owned_read_mute(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "mute");
    struct board_switch mute;

    if (!document_group(document, group, KEYS("control", "value", "unmuted")))
        return;
    mute = read_switch(document, group, board, OWNER_MUTE, "unmuted");
    board->mute_control = mute.fitted ? mute.control : -1;
    board->muted_code = mute.on;
    board->unmuted_code = mute.off;
}

void owned_read_power(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "power");
    const config_setting_t *feeds = node_member(group, "feeds_chips");
    int settle_msec = SETTLE_USUAL_MSEC;

    if (!document_group(document, group,
                        KEYS("control", "value", "off", "settle_ms", "feeds_chips")))
        return;
    board->power = read_switch(document, group, board, OWNER_POWER, "off");
    document_int(document, node_member(group, "settle_ms"), 0, SETTLE_MAX_MSEC, &settle_msec);
    board->settle_usec = settle_msec * USEC_PER_MSEC;
    if (!board->power.fitted)
        return;

    bool output = board_control_is_output(board, board->power.control), fed = false;

    if (!document_bool(document, feeds, &fed))
        board->feeds_chips =
            output && !board_deflection(board)->on_standby_supply ? FEED_MAYBE : FEED_NO;
    else if (fed && output)
        board->feeds_chips = FEED_YES;
    else if (fed)
        document_fault(
            document, feeds,
            "a chip cannot switch its own supply back on; make the power one of outputs");
}

void owned_read_degauss(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "degauss");
    double seconds = 0;
    int minutes = 0;

    if (!document_group(document, group,
                        KEYS("control", "value", "off", "seconds", "rest_minutes", "at_power_on")))
        return;
    board->degauss = read_switch(document, group, board, OWNER_DEGAUSS, "off");
    document_number(document, document_require(document, group, "seconds"), PULSE_MIN_SEC,
                    PULSE_MAX_SEC, &seconds);
    document_int(document, document_require(document, group, "rest_minutes"), 1, REST_MAX_MINUTES,
                 &minutes);
    document_bool(document, node_member(group, "at_power_on"), &board->degauss_at_power_on);
    board->pulse_usec = (uint64_t)(seconds * USEC_PER_SEC);
    board->rest_usec = (uint64_t)minutes * 60 * USEC_PER_SEC;
}

static void read_band_controls(struct document *document, const config_setting_t *group,
                               const struct board *board, struct values *values) {
    NODE_FOREACH(node, document_group(document, group, NULL) ? group : NULL) {
        AUTO_ERROR struct error error = {0};
        int id = find_free(document, node, node_key(node), board, OWNER_BAND), code;

        if (id < 0 || !control_read_code(document, board, node, id, &code))
            continue;
        if (board_check_value(board, &board->limits, id, code, &error) < 0)
            document_fault(document, node, "%s", error_text(&error));
        values->code[id] = (int16_t)code;
    }
}

void owned_read_bands(struct document *document, struct board *board) {
    const config_setting_t *bands = node_member(document->root, "bands");
    size_t count = 0;

    values_clear(&board->band_defaults);
    for (size_t i = 0; i < BANDS_MAX; i++)
        values_clear(&board->bands[i].controls);
    NODE_FOREACH(group, bands && config_setting_is_list(bands) ? bands : NULL)
        if (count < BANDS_MAX && config_setting_is_group(group))
            read_band_controls(document, node_member(group, "controls"), board,
                               &board->bands[count++].controls);

    FOREACH_CONTROL(id, board)
        for (size_t i = 0; i < count && !board->owners[id]; i++)
            if (board->bands[i].controls.code[id] != VALUE_UNSET) {
                board->band_defaults.code[id] = (int16_t)board_default_code(board, id);
                own(board, id, OWNER_BAND);
            }
}
