/* check: the daemon's verdict on files, from the daemon's own code, with no daemon. */
#include "profiles/check.h"

#include <string.h>

#include "build-config.h"
#include "commands.h"
#include "settings/installed.h"

static void add_profile(struct ctl *ctl, const struct board *board,
                        const struct check_profile *profile) {
    json_object *entry = append(member(ctl->result, "profiles"), new_object());
    json_object *match, *controls, *origins;
    const struct profile_info *info = &profile->info;

    put_string(entry, "name", info->name);
    put_string(entry, "inherits", info->inherits);
    put_string(entry, "file", info->file);
    put_bool(entry, "automatic", info->automatic);
    match = put(entry, "match", new_object());
    for (size_t i = 0; i < COUNT_OF(info->match); i++)
        if (*info->match[i].value)
            put_string(match, info->match[i].key, info->match[i].value);

    controls = put(entry, "controls", new_object());
    origins = put(entry, "origins", new_object());
    /* With no board file, what a board would supply, such as the safe B+, is not known. */
    FOREACH_CONTROL(id, board)
        if (profile->values.code[id] != VALUE_UNSET &&
            (ctl->option[OPTION_CONFIG] || profile->origin[id] != ORIGIN_BOARD)) {
            put_int(controls, board_control(board, id)->name, profile->values.code[id]);
            put_string(origins, board_control(board, id)->name, origin_name(profile->origin[id]));
        }
}

static void warn_of_installed_files(struct ctl *ctl, const struct board *board) {
    const char *site = ctl->option[OPTION_PROFILES], *state = ctl->option[OPTION_STATE_DIR];
    const struct settings_paths paths = {(const char *[]){site ? site : RASTERD_SITE_PROFILES}, 1,
                                         state ? state : RASTERD_STATE_DIR,
                                         ctl->option[OPTION_STOCK]};
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};

    installed_check(board, &paths, &warnings);
    ARRAY_FOREACH(line, &warnings.lines)
        append(member(ctl->result, "warnings"), new_string(*line));
}

static int report(struct ctl *ctl, const struct board *board, const struct check *check) {
    AUTO_JSON json_object *errors = new_array();
    json_object *warnings = member(ctl->result, "warnings");
    struct check_profile profile;
    const char *line;

    for (size_t i = 0; (line = check_warning(check, i)); i++)
        append(warnings, new_string(line));
    for (size_t i = 0; (line = check_error(check, i)); i++)
        append(errors, new_string(line));
    print_warnings(ctl);
    if (length(errors) > 0) {
        AUTO_FREE char *text = join(errors, "\n");

        return fail(ctl, INVALID_CONFIG, "%s", text);
    }

    for (size_t i = 0; check_profile(check, i, &profile); i++)
        if (profile.info.origin != ORIGIN_STOCK)
            add_profile(ctl, board, &profile);
    put_bool(ctl->result, "ok", true);
    return EXIT_SUCCESS;
}

int run_check(struct ctl *ctl) {
    const char *board_file = ctl->option[OPTION_CONFIG];
    CLEANUP(check_freep) struct check *check = NULL;
    AUTO_ERROR struct error error = {0};
    AUTO_BOARD struct board board = {0};
    struct check_options options = {
        .board = board_file ? &board : NULL,
        .stock_dir = ctl->option[OPTION_STOCK],
        .paths = (const char *const *)ctl->args,
        .n_paths = (size_t)ctl->n_args,
    };

    if (!board_file && ctl->n_args == 0)
        return fail_usage(ctl, "check needs FILE..., or --config BOARD.");
    put_bool(ctl->result, "ok", false);
    put(ctl->result, "warnings", new_array());
    put(ctl->result, "profiles", new_array());
    if (!board_file)
        board_unlimited(&board);
    else if (board_load(board_file, &board, &error) < 0)
        return fail(ctl, INVALID_CONFIG, "%s", error_text(&error));
    if (check_run(&options, &check, &error) < 0)
        return fail(ctl, RASTERD_ERROR("Failed"), "%s", error_text(&error));
    if (ctl->n_args == 0)
        warn_of_installed_files(ctl, &board);
    return report(ctl, &board, check);
}

static void show_profile(json_object *profile) {
    AUTO_FREE char *match = join(member(profile, "match"), " ");
    const char *parent = text_of(profile, "inherits");
    struct table table = {0};

    print_line("%s%s%s%s%s", text_of(profile, "name"), *match ? ", for " : "", match,
               *parent ? ", inherits " : "", parent);
    json_object_object_foreach(member(profile, "controls"), name, value) {
        const char *origin = text_of(member(profile, "origins"), name);

        if (strcmp(origin, "default") != 0)
            TABLE_ROW(&table, name, json_object_get_string(value),
                      strcmp(origin, "site") == 0 ? "" : origin);
    }
    table_print(&table, "  ");
}

void show_check(const struct ctl *ctl, json_object *result) {
    size_t count = length(member(result, "profiles"));
    json_object *profile;

    FOR_EACH(profile, member(result, "profiles"))
        show_profile(profile);
    if (ctl->n_args == 0)
        puts("The board file is valid.");
    else
        printf("Valid: %zu profile%s. Controls that are not shown are left to the chip or the "
               "board.\n",
               count, count == 1 ? "" : "s");
}
