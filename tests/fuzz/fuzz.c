#include "fuzz.h"

#include <string.h>

#include "board/control-values.h"
#include "sim/sim.h"
#include "util/text.h"

const struct board *simulated_board(void) {
    static struct board board;

    if (board.n_inputs == 0)
        require(board_parse("the simulated board", sim_board_file, strlen(sim_board_file), &board,
                            NULL) == 0);
    return &board;
}

void require_good_message(const char *text) {
    AUTO_FREE char *escaped = text_escape_lines(text);

    require(*text && strcmp(escaped, text) == 0);
    require(!strstr(text, ": syntax error") || strchr(text, '"'));
}

struct settings *fuzz_unit(const char *state_dir) {
    struct settings *settings = NULL;
    const char *warning;

    require(settings_new(simulated_board(), &(struct settings_paths){.state_dir = state_dir},
                         &settings, NULL) == 0);
    for (size_t i = 0; (warning = settings_warning(settings, i)); i++)
        require_good_message(warning);
    return settings;
}

static const struct lookup *lookup_of(struct settings *settings) {
    CLEANUP(snapshot_unrefp) struct snapshot *snapshot = settings_snapshot(settings);

    return snapshot_lookup(snapshot);
}

void resolve_in(struct settings *settings, enum channel channel, const struct source *source,
                struct resolution *ret) {
    lookup_of(settings)->resolve(lookup_of(settings), channel, source, ret);
}

static void require_same(struct settings *unit, struct settings *copy, struct source source,
                         enum channel channel) {
    struct resolution original, copied;

    resolve_in(unit, channel, &source, &original);
    source.format = *formats_find(lookup_of(copy)->formats, source.format.name);
    resolve_in(copy, channel, &source, &copied);
    require(memcmp(&original.values, &copied.values, sizeof(copied.values)) == 0);
    FOREACH_CONTROL(id, simulated_board())
        if (original.values.code[id] != VALUE_UNSET)
            require(board_check_value(simulated_board(), &simulated_board()->limits, id,
                                      original.values.code[id], NULL) == 0);
}

void require_sound(struct settings *settings) {
    CLEANUP(settings_freep) struct settings *copy = fuzz_unit(NULL);
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    struct format_list formats = lookup_of(settings)->formats;
    AUTO_FREE struct listed_source *listed = NULL;
    AUTO_FREE char *text = NULL;
    size_t count;

    require(settings_list_adjustments(settings, &listed, &count, NULL) == 0);
    require(export_bundle(settings, true, &text, NULL) == 0);
    require(deploy_bundle(copy, text, strlen(text), &(struct deploy_options){0}, &report, NULL) ==
            0);
    for (size_t i = 0; i < formats.count; i++) {
        struct source main = {formats.items[i], INPUT_SYNC1, .h_polarity = POLARITY_NEGATIVE};
        struct source inset = {formats.items[i], .color_system = COLOR_PAL};

        require_same(settings, copy, main, CHANNEL_MAIN);
        require_same(settings, copy, inset, CHANNEL_DECODER);
    }
}
