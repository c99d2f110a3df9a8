#include "fuzz.h"

/* What the gate would assert on. */
static void require_codes_fit(const struct board *board) {
    FOREACH_CONTROL(id, board) {
        int top = control_max(board_control(board, id));

        if (!board_control_fitted(board, id))
            continue;
        require(board_control_id(board, board_control(board, id)->name) == id);
        require(board_has_control(board, id) == !board->owners[id]);
        require(board_safe_code(board, id) >= 0 && board_safe_code(board, id) <= top);
        for (size_t i = 0; i < board->n_bands; i++)
            require(board->bands[i].controls.code[id] <= top);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AUTO_ERROR struct error error = {0};
    AUTO_BOARD struct board board = {0};

    if (board_parse("board", (const char *)data, size, &board, &error) < 0) {
        require_good_message(error_text(&error));
        return 0;
    }
    require(!*board.bus != !*board.adapter);
    for (enum chip_role role = 0; role < ROLES; role++)
        require(board_has(&board, role) == (board.chips[role].address != 0));
    require(board_has(&board, ROLE_SYNC) == (board.n_inputs > 0 && board.idle_input != INPUT_NONE));
    for (size_t i = 0; i < board.n_inputs; i++)
        require(board.inputs[i] != board.idle_input);
    if (board_has_control(&board, board.b_plus))
        require(board_check_value(&board, &board.limits, board.b_plus, board.b_plus_safe, NULL) ==
                0);
    if (board_has(&board, ROLE_DEFLECTION)) {
        require(board.h_min_hz > 0 && board.h_min_hz <= board.h_max_hz);
        require(board.v_min_hz > 0 && board.v_min_hz <= board.v_max_hz);
    }
    require(board.mute_control < 0 || board.muted_code != board.unmuted_code);
    require_codes_fit(&board);
    return 0;
}
