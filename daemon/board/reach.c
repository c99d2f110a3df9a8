#include "board/reach.h"

#include <math.h>

#include "chips/sync.h"

/* The PLL's windows are found by asking its driver at each of these steps. */
#define H_STEP_HZ 10
#define USUAL_V_HZ 60

static bool pll_serves(const struct board *board, double h_hz, double v_hz) {
    return board_uses_pll(board, &(struct format){.h_hz = h_hz, .v_hz = v_hz});
}

static void add_range(struct reach *reach, struct rate_ranges range) {
    if (range.h_min_hz <= range.h_max_hz && range.v_min_hz <= range.v_max_hz &&
        reach->n_ranges < REACH_RANGES_MAX)
        reach->ranges[reach->n_ranges++] = range;
}

/* The PLL holds only fields of so many lines, which narrows the field rates. */
static void add_window(const struct board *board, struct rate_ranges window, struct reach *reach) {
    while (window.v_min_hz <= window.v_max_hz &&
           !pll_serves(board, window.h_max_hz, window.v_min_hz))
        window.v_min_hz++;
    while (window.v_min_hz <= window.v_max_hz &&
           !pll_serves(board, window.h_min_hz, window.v_max_hz))
        window.v_max_hz--;
    add_range(reach, window);
}

static void add_pll_windows(const struct board *board, struct rate_ranges all,
                            struct reach *reach) {
    double v_hz = CLAMP(USUAL_V_HZ, all.v_min_hz, all.v_max_hz);
    int first_hz = 0;

    for (int hz = (int)ceil(all.h_min_hz); first_hz || hz <= all.h_max_hz; hz += H_STEP_HZ) {
        if (hz <= all.h_max_hz && pll_serves(board, hz, v_hz)) {
            first_hz = first_hz ? first_hz : hz;
        } else if (first_hz) {
            add_window(board,
                       (struct rate_ranges){first_hz, hz - H_STEP_HZ, all.v_min_hz, all.v_max_hz},
                       reach);
            first_hz = 0;
        }
    }
}

static void add_ranges(const struct board *board, struct reach *reach) {
    struct rate_ranges all = {board->h_min_hz, board->h_max_hz, board->v_min_hz, board->v_max_hz};
    const struct sync_driver *counter = board_sync_driver(board);
    bool announces = board->host_input != INPUT_NONE;

    if (!board_has(board, ROLE_SYNC)) {
        add_range(reach, all);
        return;
    }
    all.v_min_hz = MAX(all.v_min_hz, counter->v_min_hz);
    all.v_max_hz = MIN(all.v_max_hz, counter->v_max_hz);
    /* A rate at the counter's top count is shown only if it was announced. */
    if (!announces)
        all.h_max_hz = MIN(all.h_max_hz, counter->h_max_hz * (1 - counter->scale.drift) -
                                             scale_h_hz(&counter->scale, 1));
    if (announces ? board->host_input == INPUT_HD3 : board_wires(board, INPUT_HD3))
        add_range(reach, all);
    else
        add_pll_windows(board, all, reach);
}

struct reach board_reach(const struct board *board) {
    struct reach reach = {0};
    size_t count;

    if (!board_has(board, ROLE_DEFLECTION))
        return reach;

    const struct named_mode *modes = board_modes(board, &count);

    if (count == 0)
        add_ranges(board, &reach);
    for (size_t i = 0; i < count; i++)
        if (board_bears_mode(board, &modes[i].mode) &&
            (board->fixed_mode.h_hz == 0 || modes_equal(&board->fixed_mode, &modes[i].mode)))
            reach.modes[reach.n_modes++] = modes[i].mode;
    return reach;
}
