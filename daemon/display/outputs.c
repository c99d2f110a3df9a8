#include "display/outputs.h"

#include <errno.h>

void outputs_init(struct outputs *outputs, const struct board *board, struct i2c_bus *bus) {
    struct values defaults;

    *outputs = (struct outputs){
        .board = board,
        .b_plus = board_control_id(board, "b_plus"),
        .h_duty = board_control_id(board, "h_duty"),
        .h_free_run = board_control_id(board, "h_free_run"),
    };
    if (board_has(board, ROLE_SYNC)) {
        ta1318_init(&outputs->sync, bus, board->chips[ROLE_SYNC].address, board->inputs[0],
                    board->idle_input);
        outputs->devices[ROLE_SYNC] = &outputs->sync.device;
    }
    if (board_has(board, ROLE_DEFLECTION)) {
        s1d2512_init(&outputs->deflection, bus, board->chips[ROLE_DEFLECTION].address);
        outputs->devices[ROLE_DEFLECTION] = &outputs->deflection.device;
    }
    if (board_has(board, ROLE_DECODER)) {
        device_init(&outputs->decoder, &ta1270_type, bus, board->chips[ROLE_DECODER].address);
        outputs->devices[ROLE_DECODER] = &outputs->decoder;
    }

    values_clear(&defaults);
    FOREACH_CONTROL(id, board)
        if (board_has_control(board, id))
            defaults.code[id] = CLAMP(board_control(board, id)->initial, board->limits.min.code[id],
                                      board->limits.max.code[id]);
    outputs_stage_values(outputs, &defaults);
}

void outputs_stage_values(struct outputs *outputs, const struct values *values) {
    const struct board *board = outputs->board;

    FOREACH_CONTROL(id, board)
        if (values->code[id] != VALUE_UNSET)
            device_stage_control(outputs->devices[board_control_chip(board, id)->role],
                                 board_control(board, id), values->code[id]);
}

void outputs_forget(struct outputs *outputs) {
    for (int role = 0; role < ROLES; role++)
        if (outputs->devices[role])
            device_forget(outputs->devices[role]);
}

bool outputs_essential(const struct outputs *outputs, enum chip_role role) {
    int mute = outputs->board->mute_control;

    if (role != ROLE_DECODER || !outputs->devices[role])
        return outputs->devices[role] != NULL;
    return !outputs->devices[ROLE_SYNC] ||
           (mute >= 0 && board_control_chip(outputs->board, mute)->role == role);
}

struct plan outputs_safe_plan(const struct outputs *outputs) {
    return (struct plan){
        .muted = true,
        .b_plus = outputs->board->b_plus_safe,
        /* The lowest code conducts for the shortest time: the datasheet's safe start. */
        .h_duty = outputs->board->limits.min.code[outputs->h_duty],
        .h_free_run = outputs->board->limits.min.code[outputs->h_free_run],
    };
}

bool outputs_bear_free_run(const struct outputs *outputs, enum pll_mode mode) {
    struct format free_run = {.h_hz = ta1318_pll_hz(mode), .v_hz = TA1318_PARKED_V_HZ};

    return board_bears(outputs->board, &free_run);
}

static int write_control(struct outputs *outputs, int id, int code) {
    const struct control *control = board_control(outputs->board, id);
    struct device *device = outputs->devices[board_control_chip(outputs->board, id)->role];

    device_stage_control(device, control, code);
    return device_flush_field(device, control->reg, control->mask);
}

static int write_mute(struct outputs *outputs, bool muted) {
    const struct board *board = outputs->board;

    if (board->mute_control < 0)
        return 0;
    return write_control(outputs, board->mute_control,
                         muted ? board->muted_code : board->unmuted_code);
}

static bool on_detour(const struct outputs *outputs) {
    return outputs->devices[ROLE_SYNC] && ta1318_on_detour(&outputs->sync);
}

static void stage_plan(struct outputs *outputs, const struct plan *plan) {
    struct device *device = &outputs->deflection.device;

    device_stage_control(device, board_control(outputs->board, outputs->b_plus), plan->b_plus);
    device_stage_control(device, board_control(outputs->board, outputs->h_duty), plan->h_duty);
    device_stage_control(device, board_control(outputs->board, outputs->h_free_run),
                         plan->h_free_run);
    s1d2512_stage_forced(&outputs->deflection, plan->forced);
}

int outputs_secure(struct outputs *outputs, const struct plan *plan) {
    bool deflects = outputs->devices[ROLE_DEFLECTION];
    int drive = 0, mute = 0, b_plus = 0;

    if (deflects) {
        stage_plan(outputs, plan);
        if (!plan->drive || (on_detour(outputs) && !outputs_bear_free_run(outputs, PLL_33K)))
            drive = s1d2512_drive(&outputs->deflection, false);
    }
    /* A timeout means a stuck bus, on which each further try would block as long. */
    if (drive == -ETIMEDOUT)
        return drive;
    if (plan->muted)
        mute = write_mute(outputs, true);
    if (deflects && plan->muted && plan->b_plus == outputs->board->b_plus_safe)
        b_plus = write_control(outputs, outputs->b_plus, plan->b_plus);
    return drive < 0 ? drive : mute < 0 ? mute : b_plus;
}

int outputs_write(struct outputs *outputs, const struct plan *plan) {
    bool deflects = outputs->devices[ROLE_DEFLECTION];
    int waits = 0, r = outputs_secure(outputs, plan);

    if (r >= 0 && outputs->devices[ROLE_SYNC])
        r = waits = ta1318_flush(&outputs->sync);
    if (r >= 0 && deflects)
        r = s1d2512_flush(&outputs->deflection);
    if (r >= 0 && outputs_essential(outputs, ROLE_DECODER))
        r = device_flush(&outputs->decoder, ALL_REGISTERS);
    if (r < 0)
        return r;
    if (on_detour(outputs))
        return waits;

    if (deflects)
        r = s1d2512_drive(&outputs->deflection, plan->drive);
    if (r >= 0 && !plan->muted)
        r = write_mute(outputs, false);
    return r < 0 ? r : waits;
}
