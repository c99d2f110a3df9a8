/* restore. The daemon takes the backup first; this then writes the files that it may not. */
#include <fcntl.h>
#include <glob.h>
#include <systemd/sd-bus.h>

#include "backup/contents.h"
#include "backup/pending.h"
#include "build-config.h"
#include "commands.h"
#include "deploy/report.h"
#include "staging.h"
#include "util/text.h"

struct restore {
    struct ctl *ctl;
    const char *name;
    struct archive archive;
    struct staging files;
};

static void restore_clear(struct restore *restore) {
    staging_clear(&restore->files);
    archive_clear(&restore->archive);
}

static const char *option_or(const struct ctl *ctl, enum option_id id, const char *otherwise) {
    return ctl->option[id] ? ctl->option[id] : otherwise;
}

static int refuse(struct ctl *ctl, const struct error *error) {
    const char *name = error->kind == ERROR_INVALID_CONFIG ? INVALID_CONFIG
                       : error->kind == ERROR_TOO_LARGE    ? RASTERD_ERROR("TooLarge")
                                                           : RASTERD_ERROR("Failed");

    return fail(ctl, name, "%s", error_text(error));
}

static int take_text(struct restore *restore, const char *text, size_t size) {
    AUTO_ERROR struct error error = {0};

    if (archive_parse(TEXT_ESCAPED(restore->name), text, size, &restore->archive, &error) < 0 ||
        contents_check_names(&restore->archive, &error) < 0)
        return refuse(restore->ctl, &error);
    return EXIT_SUCCESS;
}

static int load_file(struct restore *restore, const char *path) {
    CLEANUP(bytes_clear) struct bytes text = {0};
    bool is_stdin = strcmp(path, "-") == 0;
    AUTO_CLOSE int fd = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    /* As UTF-32 it takes four times its size. */
    int r = fd < 0 ? -errno : file_read_fd(fd, 4 * ARCHIVE_SIZE_MAX, &text);

    restore->name = is_stdin ? "(standard input)" : path;
    if (r < 0)
        return fail(restore->ctl, r == -EFBIG ? RASTERD_ERROR("TooLarge") : RASTERD_ERROR("Failed"),
                    "Cannot read %s: %s.", restore->name, strerror(-r));
    return take_text(restore, text.data, text.size);
}

static int load_undo(struct restore *restore) {
    struct ctl *ctl = restore->ctl;
    AUTO_VALUE rasterd_value *options = NULL, *answer = NULL;

    must(rasterd_dict_new(&options) < 0 ||
                 rasterd_dict_set_bool(options, "before_restore", true) < 0
             ? NULL
             : options);
    if (called(ctl, rasterd_backup(ctl->client, options, &answer)))
        return EXIT_FAILURE;

    AUTO_JSON json_object *backup = from_value(answer);

    restore->name = "before the last restore";
    return take_text(restore, text_of(backup, "text"), strlen(text_of(backup, "text")));
}

/* Returns what the library does. */
static int ask_daemon(struct restore *restore, const char *text, bool dry_run) {
    struct ctl *ctl = restore->ctl;
    AUTO_VALUE rasterd_value *options = NULL, *report = NULL;
    int r = rasterd_dict_new(&options);

    if (r >= 0)
        r = rasterd_dict_set_string(options, "name", TEXT_ESCAPED(restore->name));
    if (r >= 0)
        r = rasterd_dict_set_bool(options, "dry_run", dry_run);
    if (r >= 0)
        r = rasterd_dict_set_bool(options, "replace_board", ctl->option[OPTION_REPLACE_BOARD]);
    if (r >= 0)
        r = rasterd_dict_set_bool(options, "keep_board", ctl->option[OPTION_KEEP_BOARD]);
    must(r < 0 ? NULL : options);
    if ((r = rasterd_restore(ctl->client, text, options, &report)) >= 0)
        put_items(ctl->result, report);
    return r;
}

static void stage_folder(struct restore *restore, size_t index, const char *folder) {
    AUTO_FREE struct dirent **entries = NULL;
    int count = layers_list_folder(folder, &entries);
    const char *name;
    size_t number;

    ARRAY_FOREACH(member, &restore->archive)
        if (site_member(member, &number, &name) && number == index) {
            AUTO_FREE char *path = must(path_join(folder, name));

            staging_add(&restore->files, path, &member->content);
        }
    for (int i = 0; i < count; i++) {
        AUTO_FREE struct dirent *entry = entries[i];
        AUTO_FREE char *member = text_format(MEMBER_SITE "%zu/%s", index + 1, entry->d_name);
        AUTO_FREE char *path = must(path_join(folder, entry->d_name));

        if (!archive_find(&restore->archive, member))
            staging_add(&restore->files, path, NULL);
    }
}

/* From the result's paths. The board file is first: the daemon's next start goes by it. */
static void stage(struct restore *restore) {
    json_object *result = restore->ctl->result, *files = put(result, "files", new_array()), *folder;

    if (*text_of(result, "board_file"))
        staging_add(&restore->files, text_of(result, "board_file"),
                    archive_find(&restore->archive, MEMBER_BOARD));
    FOR_EACH(folder, member(result, "site_folders"))
        stage_folder(restore, folder_index, json_object_get_string(folder));
    ARRAY_FOREACH(file, &restore->files) {
        json_object *entry = append(files, new_object());

        put_string(entry, "path", file->path);
        put_string(entry, "action",
                   !file->content ? "removed"
                   : file->exists ? "replaced"
                                  : "added");
    }
}

static bool daemon_is_this_user(const struct ctl *ctl) {
    CLEANUP(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;
    CLEANUP(sd_bus_creds_unrefp) sd_bus_creds *creds = NULL;
    uid_t uid;

    return (ctl->option[OPTION_SESSION] ? sd_bus_open_user(&bus) : sd_bus_open_system(&bus)) >= 0 &&
           sd_bus_get_name_creds(bus, "io.rasterd1", SD_BUS_CREDS_EUID, &creds) >= 0 &&
           sd_bus_creds_get_euid(creds, &uid) >= 0 && uid == geteuid();
}

/* The daemon is confined, and must not get a file written anywhere by naming it to root. */
static int check_paths(const struct restore *restore) {
    struct ctl *ctl = restore->ctl;
    const char *folder = option_or(ctl, OPTION_PROFILES, RASTERD_SITE_PROFILES);

    ARRAY_FOREACH(file, &restore->files) {
        const char *slash = strrchr(file->path, '/');
        AUTO_FREE char *in_folder = must(path_join(folder, slash ? slash + 1 : file->path));

        if (strcmp(file->path, in_folder) == 0 ||
            strcmp(file->path, option_or(ctl, OPTION_CONFIG, RASTERD_BOARD_FILE)) == 0)
            continue;
        if (daemon_is_this_user(ctl))
            break;
        return fail(ctl, RASTERD_ERROR("InvalidArgument"),
                    "The daemon asks for %s to be changed, which is not where it was installed. If "
                    "that is right, give the board file with --config, or the folder with "
                    "--profiles. Nothing was changed.",
                    file->path);
    }
    return EXIT_SUCCESS;
}

/* The result holds the daemon's dry run. */
static int restore_running(struct restore *restore, const char *text) {
    struct ctl *ctl = restore->ctl;

    stage(restore);
    if (ctl->option[OPTION_DRY_RUN])
        return EXIT_SUCCESS;
    if (check_paths(restore) || staging_prepare(ctl, &restore->files) ||
        called(ctl, ask_daemon(restore, text, false)) || staging_commit(ctl, &restore->files))
        return EXIT_FAILURE;
    if (length(member(ctl->result, "site_folders")) == 0 || bool_of(ctl->result, "needs_restart"))
        return EXIT_SUCCESS;
    return called(ctl, rasterd_reload(ctl->client));
}

/* NULL without memory. */
static struct snapshot *snapshot_of(struct catalog *catalog, const struct calibration *saved) {
    AUTO_LEDGER struct ledger *ledger = catalog ? ledger_new(catalog, saved) : NULL;

    return ledger ? snapshot_new(ledger, (struct records){0}) : NULL;
}

/* What a daemon would report, were it running on that board with the stock profiles alone. */
static void put_effects(json_object *result, const struct board *board, const struct layers *stock,
                        const struct contents *contents) {
    AUTO_DIAGNOSTICS struct diagnostics unused = {0};
    AUTO_CATALOG struct catalog *blank = catalog_new(board, stock, NULL, NULL, &unused);
    CLEANUP(snapshot_unrefp) struct snapshot *from = snapshot_of(blank, &(struct calibration){0});
    CLEANUP(snapshot_unrefp)
    struct snapshot *to = snapshot_of(contents->catalog, &contents->state.calibration);
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    json_object *effects = put(result, "effects", new_array());

    must(report_effects(must(from), must(to), NULL, &report) < 0 ? NULL : effects);
    for (size_t i = 0; i < report.n_effects; i++) {
        const struct deploy_effect *effect = &report.effects[i];
        json_object *entry = append(effects, new_object());

        put_string(entry, "source", effect->name.text);
        put_string(entry, "profile", effect->name.profile);
        put_string(entry, "control", board_control(board, effect->control)->name);
        put_int(entry, "from", effect->from);
        put_int(entry, "to", effect->to);
    }
    if (report.effects_omitted > 0)
        put_int(put(result, "omitted", new_object()), "effects", (int64_t)report.effects_omitted);
}

/* As the daemon will, when it starts. */
static int check_contents(const struct restore *restore, const char *site, struct error *error) {
    const struct bytes *text = archive_find(&restore->archive, MEMBER_BOARD);
    const char *stock_dir = option_or(restore->ctl, OPTION_STOCK, RASTERD_STOCK_PROFILES);
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_BOARD struct board board = {0};
    AUTO_LAYERS struct layers stock = {0};
    AUTO_CONTENTS struct contents contents = {0};
    int r = board_parse("the backup's board file", text->data, text->size, &board, error);

    if (r < 0)
        return r;
    layers_read_folder(&stock, &board, stock_dir, LAYER_STOCK, true, &faults);
    if (faults.count > 0)
        return diagnostics_to_error(&faults, error);
    r = contents_read(&restore->archive, &board, &stock, &(struct folders){&site, 1}, &contents,
                      error);
    if (r == 0)
        put_effects(restore->ctl->result, &board, &stock, &contents);
    return r;
}

/* With no board file, no daemon can run. A unit that has a state needs one, to keep an undo. */
static bool is_blank(const struct ctl *ctl) {
    AUTO_FREE char *pattern =
        text_format("%s/state.conf*", option_or(ctl, OPTION_STATE_DIR, RASTERD_STATE_DIR));
    CLEANUP(globfree) glob_t found = {0};

    return access(option_or(ctl, OPTION_CONFIG, RASTERD_BOARD_FILE), F_OK) < 0 && errno == ENOENT &&
           glob(pattern, 0, NULL, &found) == GLOB_NOMATCH;
}

/* Leaves the backup where the daemon's first start will find it. */
static int restore_blank(struct restore *restore) {
    struct ctl *ctl = restore->ctl;
    const char *site = option_or(ctl, OPTION_PROFILES, RASTERD_SITE_PROFILES);
    AUTO_ERROR struct error error = {0};

    if (check_contents(restore, site, &error) < 0)
        return refuse(ctl, &error);
    put_bool(ctl->result, "changed", true);
    put_bool(ctl->result, "needs_restart", true);
    put_string(ctl->result, "board_file", option_or(ctl, OPTION_CONFIG, RASTERD_BOARD_FILE));
    append(put(ctl->result, "site_folders", new_array()), new_string(site));
    stage(restore);
    if (ctl->option[OPTION_DRY_RUN])
        return EXIT_SUCCESS;
    if (staging_prepare(ctl, &restore->files))
        return EXIT_FAILURE;

    /* A backup may have no file for it, and the daemon takes a missing folder for a fault. */
    AUTO_CLOSE int folder = folder_open(site);

    if (folder < 0)
        return fail(ctl, RASTERD_ERROR("Storage"), "Cannot make %s: %s.", site, strerror(-folder));
    if (pending_write(option_or(ctl, OPTION_STATE_DIR, RASTERD_STATE_DIR), PENDING_RESTORE,
                      &restore->archive, &error) < 0)
        return refuse(ctl, &error);
    return staging_commit(ctl, &restore->files);
}

static int run(struct restore *restore) {
    struct ctl *ctl = restore->ctl;
    CLEANUP(bytes_clear) struct bytes text = {0};
    AUTO_ERROR struct error error = {0};
    const rasterd_error *refusal;
    int r;

    /* Written anew, it is plain ASCII, which D-Bus can carry. */
    if (archive_format(&restore->archive, &text, &error) < 0)
        return refuse(ctl, &error);
    r = ask_daemon(restore, text.data, true);
    if (r >= 0)
        return restore_running(restore, text.data);
    refusal = rasterd_client_error(ctl->client);
    if (rasterd_error_is(refusal, RASTERD_ERROR_NO_DAEMON) && !ctl->option[OPTION_SESSION] &&
        !ctl->option[OPTION_KEEP_BOARD] && is_blank(ctl))
        return restore_blank(restore);
    return called(ctl, r);
}

int run_restore(struct ctl *ctl) {
    CLEANUP(restore_clear) struct restore restore = {ctl};
    bool undo = ctl->option[OPTION_UNDO];

    if (undo == (ctl->n_args > 0))
        return fail_usage(ctl, "restore needs either a FILE or --undo.");
    if (ctl->option[OPTION_REPLACE_BOARD] && ctl->option[OPTION_KEEP_BOARD])
        return fail_usage(ctl, "The board file cannot be both replaced and kept.");
    if ((undo ? load_undo(&restore) : load_file(&restore, ctl->args[0])) || run(&restore))
        return EXIT_FAILURE;
    put_bool(ctl->result, "changed", bool_of(ctl->result, "changed") || restore.files.count > 0);
    put_bool(ctl->result, "dry_run", ctl->option[OPTION_DRY_RUN]);
    print_warnings(ctl);
    return EXIT_SUCCESS;
}

static void show_files(json_object *files) {
    struct table table = {0};
    json_object *file;

    if (length(files) == 0)
        return;
    puts("Files (an old one stays, as NAME" SET_ASIDE_SUFFIX "):");
    FOR_EACH(file, files)
        TABLE_ROW(&table, text_of(file, "action"), text_of(file, "path"));
    table_print(&table, "  ");
}

void show_restore(const struct ctl *ctl, json_object *result) {
    show_files(member(result, "files"));
    show_report(result);
    if (!bool_of(result, "changed"))
        puts("No change: this unit already is as the backup says.");
    else if (bool_of(result, "dry_run"))
        puts("Would restore the backup. Nothing was changed.");
    else if (bool_of(result, "needs_restart"))
        puts("The backup takes effect at the next start: run `systemctl restart rasterd` now.");
    else if (ctl->option[OPTION_UNDO])
        puts("Took back the last restore.");
    else
        puts("Restored. `rasterctl restore --undo` returns to what was there.");
}
