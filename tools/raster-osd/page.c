#include "page.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "source.h"

#define FIXED_ROWS_MAX 24 /* on any page, beside those for the items of the daemon's lists */

struct builder {
    struct page *page;
    const struct page_facts *facts;
    const struct model *model;
};

static struct row *add_row(struct builder *b, enum row_kind kind, const char *icon,
                           const char *label, const char *value) {
    struct row *row = &b->page->rows[b->page->count++];

    *row = (struct row){kind, icon, .enabled = true};
    snprintf(row->label, sizeof(row->label), "%s", label);
    snprintf(row->value, sizeof(row->value), "%s", value);
    return row;
}

static bool may_change(const struct builder *b) {
    return b->model->present && (b->model->may_adjust || b->model->may_service);
}

static void add_link(struct builder *b, enum page_kind kind, const char *icon, const char *value,
                     bool enabled) {
    struct page_id id = {kind};
    struct row *row;

    if (!catalog_has(&id, b->facts))
        return;
    row = add_row(b, ROW_PAGE, icon, "", value);
    catalog_title(&id, row->label);
    row->target = id;
    row->enabled = enabled;
}

static struct row *add_command(struct builder *b, const char *icon, const char *label,
                               enum command command) {
    struct row *row = add_row(b, ROW_COMMAND, icon, label, "");

    row->command = command;
    row->enabled = command == COMMAND_NONE || may_change(b);
    return row;
}

static struct row *add_choice(struct builder *b, const char *label, enum command command,
                              const char *argument, bool chosen) {
    struct row *row = add_command(b, chosen ? "chosen" : "", label, command);

    row->argument = argument;
    row->chosen = chosen;
    return row;
}

static void add_groups(struct builder *b, enum page_kind kind) {
    for (size_t i = 0; i < b->model->n_controls; i++) {
        const struct control *control = &b->model->controls[i];
        struct page_id id = catalog_page_of(control);
        struct row *row;

        if (id.kind != kind || catalog_first_on(&id, b->model) != control)
            continue;
        row = add_row(b, ROW_PAGE, "", "", "");
        catalog_title(&id, row->label);
        row->target = id;
        row->icon = id.group[0] ? row->target.group : "other";
    }
}

static void add_control(struct builder *b, const struct control *control) {
    int code = sender_code(b->facts->sender, control);
    const char *choice = rasterd_control_get_choice(control->listed, code);
    struct row *row = add_row(b, ROW_CONTROL, control->name, "", "");

    catalog_label(control, row->label);
    if (choice[0])
        COPY_TEXT(row->value, choice);
    else
        snprintf(row->value, sizeof(row->value), "%d", code);
    for (char *gap = row->value; (gap = strchr(gap, '_'));)
        *gap = ' ';
    row->control = control;
    row->code = code;
    row->enabled = may_change(b) && rasterd_control_is_adjustable(control->listed);
    row->unsaved = rasterd_control_is_unsaved(control->listed);
}

static void add_controls(struct builder *b, const struct page_id *id) {
    const struct control *controls = b->model->controls;

    for (int rank = 0; rank < CATALOG_RANKS; rank++)
        for (size_t i = 0; i < b->model->n_controls; i++)
            if (catalog_is_on(id, &controls[i]) && catalog_rank(&controls[i]) == rank)
                add_control(b, &controls[i]);
}

static void add_save_and_revert(struct builder *b) {
    struct row *save = add_command(b, "save", "Save", COMMAND_SAVE);
    char title[TITLE_SIZE];

    if (model_title(b->model, title)[0])
        snprintf(save->value, sizeof(save->value), "for %s", title);
    add_command(b, "revert", "Revert", COMMAND_REVERT);
}

static void add_degauss(struct builder *b) {
    bool running = rasterd_status_is_degaussing(b->model->status);
    struct row *row = add_command(b, "degauss", "Degauss", COMMAND_DEGAUSS);

    row->enabled &= !running && model_state(b->model) != RASTERD_STATE_STANDBY;
    if (running)
        COPY_TEXT(row->value, "Running");
}

static void add_main(struct builder *b) {
    const struct model *model = b->model;

    add_groups(b, PAGE_GROUP);
    add_row(b, ROW_PATTERN, "pattern", "Test pattern", pattern_label(b->facts->pattern));
    add_link(b, PAGE_SOURCE, "source", "", model->present);
    add_link(b, PAGE_INPUT, "input", model_input_label(model), model->present);
    add_link(b, PAGE_PROFILE, "profile", rasterd_status_get_profile(model->status), model->present);
    add_save_and_revert(b);
    add_link(b, PAGE_UNDO, "undo", "", may_change(b));
    add_link(b, PAGE_RESET, "reset", "", may_change(b));
    if (rasterd_status_can_degauss(model->board))
        add_degauss(b);
    if (model_state(model) == RASTERD_STATE_STANDBY)
        add_command(b, "standby", "Wake up", COMMAND_WAKE);
    else
        add_command(b, "standby", "Standby", COMMAND_STANDBY);
    add_link(b, PAGE_INFORMATION, "information", "", model->present);
    add_link(b, PAGE_SERVICE, "service", "", true);
    if (!catalog_is_for_viewer(b->facts))
        add_row(b, ROW_QUIT, "quit", "Quit", "");
}

static void add_service(struct builder *b) {
    const char *fault = rasterd_status_get_fault_name(b->model->status);

    add_groups(b, PAGE_SERVICE_GROUP);
    add_save_and_revert(b);
    add_link(b, PAGE_RESET_ALL, "reset", "", may_change(b));
    add_link(b, PAGE_CLEAR_FAULT, "warning", fault, fault[0]);
}

static void add_inputs(struct builder *b) {
    const rasterd_status *status = b->model->status, *board = b->model->board;
    bool automatic = rasterd_status_is_auto_input(status);

    for (size_t i = 0; i < rasterd_status_get_num_inputs(board); i++) {
        const char *name = rasterd_status_get_input_name(board, i);

        add_choice(b, rasterd_status_get_input_label(board, i), COMMAND_SELECT_INPUT, name,
                   !automatic && equal(name, rasterd_status_get_input(status)));
    }
    add_choice(b, "Automatic", COMMAND_SELECT_INPUT, "auto", automatic);
}

static void add_profiles(struct builder *b) {
    const rasterd_profile *profile;

    for (size_t i = 0; (profile = rasterd_profile_list_get(b->model->profiles, i)); i++) {
        const char *name = rasterd_profile_get_name(profile);

        if (rasterd_profile_is_selectable(profile))
            add_choice(b, name, COMMAND_SELECT_PROFILE, name,
                       equal(name, rasterd_status_get_profile(b->model->status)));
    }
    add_choice(b, "Best match", COMMAND_SELECT_PROFILE, "", false);
}

static void add_sources(struct builder *b) {
    const struct source *source;

    for (size_t i = 0; (source = source_at(i)); i++) {
        struct row *row = add_choice(b, source->label, COMMAND_PLUG, source->key,
                                     fabs(source->h_hz - b->facts->source_h_hz) < 20 &&
                                         fabs(source->v_hz - b->facts->source_v_hz) < 0.2);

        snprintf(row->value, sizeof(row->value), "key %s", source->key);
    }
}

static void add_fact(struct builder *b, const char *label, const char *value) {
    if (value[0])
        add_row(b, ROW_FACT, NULL, label, value);
}

static void add_information(struct builder *b) {
    const rasterd_status *status = b->model->status;
    char rates[NAME_SIZE];
    bool announced = model_describe_rates(b->model, rates);

    add_fact(b, "State", rasterd_status_get_state_name(status));
    add_fact(b, "Fault", rasterd_status_get_fault_name(status));
    add_fact(b, "Title", model_title(b->model, (char[TITLE_SIZE]){0}));
    add_fact(b, "Format", model_source_name(b->model));
    add_fact(b, "Scan", rasterd_status_get_scan(status));
    add_fact(b, announced ? "Announced" : "Measured", rates);
    add_fact(b, "Fit", rasterd_status_get_num_fit_out_of_range(status) ? "out of range" : "");
    add_fact(b, "Calibration", rasterd_status_is_sealed(status) ? "sealed" : "");
    add_fact(b, "Profile", rasterd_status_get_profile(status));
    add_fact(b, "Input", model_input_label(b->model));
    add_fact(b, "Colour system", rasterd_status_get_color_system(status));
    add_fact(b, "Bundle", rasterd_status_get_bundle(status));
    add_fact(b, "rasterd", rasterd_status_get_version(status));
    if (rasterd_status_get_num_warnings(status) > 0)
        add_fact(b, "Warnings",
                 catalog_is_for_viewer(b->facts) ? "tell a technician" : "see rasterctl status");
}

/* The harmless answer comes first, where one press of Enter too many lands. */
static void add_confirmation(struct builder *b, const char *icon, enum command command) {
    add_command(b, "cancel", "Cancel", COMMAND_NONE);
    add_command(b, icon, b->page->title, command);
}

static void add_rows(struct builder *b, const struct page_id *id) {
    switch (id->kind) {
    case PAGE_MAIN:
        add_main(b);
        break;
    case PAGE_GROUP:
    case PAGE_SERVICE_GROUP:
        add_controls(b, id);
        break;
    case PAGE_SERVICE:
        add_service(b);
        break;
    case PAGE_INPUT:
        add_inputs(b);
        break;
    case PAGE_PROFILE:
        add_profiles(b);
        break;
    case PAGE_SOURCE:
        add_sources(b);
        break;
    case PAGE_INFORMATION:
        add_information(b);
        break;
    case PAGE_UNDO:
        add_confirmation(b, "undo", COMMAND_UNDO);
        break;
    case PAGE_RESET:
    case PAGE_RESET_ALL:
        add_confirmation(b, "reset", id->kind == PAGE_RESET ? COMMAND_RESET : COMMAND_RESET_ALL);
        break;
    case PAGE_CLEAR_FAULT:
        add_confirmation(b, "warning", COMMAND_CLEAR_FAULT);
        break;
    case PAGE_UNSAVED:
        add_save_and_revert(b);
        add_command(b, "chosen", "Keep for now", COMMAND_NONE);
        break;
    }
}

int page_build(struct page *page, const struct page_id *id, const struct page_facts *facts) {
    const struct model *model = facts->model;
    size_t needed = FIXED_ROWS_MAX + model->n_controls +
                    rasterd_status_get_num_inputs(model->board) + model_count_profiles(model);

    page->count = 0;
    if (needed > page->capacity) {
        struct row *rows = reallocarray(page->rows, needed, sizeof(*rows));

        if (!rows)
            return -ENOMEM;
        page->rows = rows;
        page->capacity = needed;
    }
    catalog_title(id, page->title);
    page->question = catalog_question(id, model);
    add_rows(&(struct builder){page, facts, model}, id);
    return 0;
}

void page_release(struct page *page) {
    free(page->rows);
}
