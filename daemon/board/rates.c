/* Which rates a board can measure and bear, and its limits at each. */
#include <math.h>

#include "board/board.h"
#include "chips/sync.h"

/* People write 31.5 kHz for 31.469, and 60 Hz for 59.94. */
#define NAMED_SLACK 0.002

/* The pull-in range must hold a field whose two rates were each measured a count too low. */
#define MEASURED_LINES_MARGIN 1.08

/* A board with no counter names announced rates in these steps: about 420 Hz, and 1.7 Hz at 60 Hz.
 * Saved adjustments go by those names, so the steps must never change. */
static const struct scale announced_edges = {5 * 476.2e-6, 476.2e-6, .drift = 0.01, .drag = 0.07};
static const struct scale announced_names = {5 * 474.1e-6, 474.1e-6, .drift = 0.01, .drag = 0.07};

const struct sync_driver *board_sync_driver(const struct board *board) {
    return board_has(board, ROLE_SYNC) ? board->chips[ROLE_SYNC].type->sync : NULL;
}

const struct scale *board_scale(const struct board *board) {
    return board_has(board, ROLE_SYNC) ? &board_sync_driver(board)->scale : &announced_edges;
}

const struct scale *board_naming_scale(const struct board *board) {
    return board_has(board, ROLE_SYNC) ? &board_sync_driver(board)->power_on_mode->scale
                                       : &announced_names;
}

bool board_measures(const struct board *board, const struct format *format) {
    const struct sync_driver *driver = board_sync_driver(board);

    return driver && format->h_hz > 0 && format->h_hz < driver->h_max_hz &&
           format->v_hz >= driver->v_min_hz && format->v_hz <= driver->v_max_hz;
}

bool board_formats_alike(const struct board *board, const struct format *a,
                         const struct format *b) {
    return formats_alike(board_scale(board), a, b);
}

bool board_pll_setting(const struct board *board, const struct format *format,
                       struct pll_setting *ret) {
    const struct sync_driver *driver = board_sync_driver(board);
    double margin = format_was_measured(format) ? MEASURED_LINES_MARGIN : 1;

    return driver && driver->find_setting(format->h_hz, format->v_hz / margin, ret);
}

bool board_uses_pll(const struct board *board, const struct format *format) {
    return board_pll_setting(board, format, &(struct pll_setting){0});
}

static bool within(double value, double min, double max, double slack) {
    return value >= min - slack && value <= max + slack;
}

bool board_bears(const struct board *board, const struct format *format) {
    const struct scale *scale = board_scale(board);
    double h_hz = format->h_hz, v_hz = format->v_hz;

    if (!board_has(board, ROLE_DEFLECTION) || h_hz == 0)
        return true;

    /* Rates that were measured are known to half a count. */
    bool measured = format_was_measured(format);
    double h_slack = measured ? scale_h_hz(scale, 0.5) : h_hz * NAMED_SLACK;
    double v_slack = v_hz * (measured ? 0.5 / scale_v_count(scale, v_hz) : NAMED_SLACK);

    return within(h_hz, board->h_min_hz, board->h_max_hz, h_slack) &&
           within(v_hz, board->v_min_hz, board->v_max_hz, v_slack);
}

bool board_bears_mode(const struct board *board, const struct mode *mode) {
    return within(mode->h_hz, board->h_min_hz, board->h_max_hz, 0) &&
           within(mode->v_hz, board->v_min_hz, board->v_max_hz, 0);
}

/* Where two bands have no value in common, the lower one wins. */
static void tighten(const struct board *board, const struct limits *by, struct limits *limits) {
    FOREACH_CONTROL(id, board) {
        int16_t *min = &limits->min.code[id], *max = &limits->max.code[id];

        *max = MIN(*max, by->max.code[id]);
        *min = MIN(MAX(*min, by->min.code[id]), *max);
    }
}

void board_tighten(const struct board *board, double low_hz, double high_hz,
                   struct limits *limits) {
    assert(low_hz <= high_hz);
    for (size_t i = 0; i < board->n_bands; i++)
        if (low_hz < board->bands[i].below_hz &&
            (i == 0 || high_hz >= board->bands[i - 1].below_hz))
            tighten(board, &board->bands[i].limits, limits);
}

struct limits board_limits_for(const struct board *board, const struct format *format) {
    const struct scale *scale = board_scale(board);
    /* The counter cannot tell on which side of an edge a source this near to it lies. */
    double error_hz = scale_h_hz(scale, 1) + format->h_hz * scale->drift;
    struct limits limits = board->limits;

    board_tighten(board, format->h_hz - error_hz,
                  format->h_hz > 0 ? format->h_hz + error_hz : INFINITY, &limits);
    return limits;
}

int board_band_code(const struct board *board, double h_hz, int id) {
    const struct band *band = board->bands, *end = band + board->n_bands;

    while (band < end && h_hz >= band->below_hz)
        band++;
    if (h_hz > 0 && band < end && band->controls.code[id] != VALUE_UNSET)
        return band->controls.code[id];
    return board->band_defaults.code[id];
}

void resolution_hold(const struct board *board, const struct limits *limits,
                     struct resolution *resolution) {
    FOREACH_CONTROL(id, board) {
        int16_t *code = &resolution->values.code[id];
        int16_t held = CLAMP(*code, limits->min.code[id], limits->max.code[id]);

        if (*code != VALUE_UNSET && *code != held) {
            *code = held;
            resolution->origin[id] = ORIGIN_BAND;
        }
    }
}
