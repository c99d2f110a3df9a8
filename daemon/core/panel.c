#include "core/panel.h"

static int store(struct job *job, struct panel panel, const char *what) {
    AUTO_ERROR struct error error = {0};

    if (settings_store_panel(job->core->settings, panel, &error) < 0)
        error_set(&job->warning, ERROR_STORAGE,
                  "The change of %s is in force, but will not outlive a restart: %s", what,
                  error_text(&error));
    return 0;
}

int step_store_input(struct job *job) {
    struct panel panel = settings_panel(job->core->settings);

    panel.input = job->status.input;
    panel.auto_input = job->status.auto_input;
    return store(job, panel, "input");
}

int step_store_standby(struct job *job) {
    struct panel panel = settings_panel(job->core->settings);

    panel.standby = job->status.standby;
    return store(job, panel, "standby");
}

/* The display keeps both wishes whatever the bus does, so its errors are of no use here. */

int step_restore_input(struct job *job) {
    const struct board *board = job->core->board;
    struct panel panel = settings_panel(job->core->settings);
    struct display *display = job->core->display;
    const struct display_status *status = display_status(display);

    if (!board_has(board, ROLE_SYNC))
        return 0;
    if (panel.input == INPUT_NONE)
        panel = (struct panel){board->inputs[0], board->auto_input};
    if (panel.input == status->input && panel.auto_input == status->auto_input)
        return 0;
    display_select_input(display, input_names[panel.input], NULL);
    if (panel.auto_input)
        display_select_input(display, "auto", NULL);
    return 0;
}

int step_restore_standby(struct job *job) {
    if (settings_panel(job->core->settings).standby)
        display_set_standby(job->core->display, true, NULL);
    return 0;
}
