#include "doctor-system.h"

#include <glob.h>
#include <grp.h>
#include <string.h>
#include <sys/stat.h>

#include "board/board.h"
#include "build-config.h"
#include "findings.h"
#include "i2c/adapter.h"
#include "pins/linux.h"
#include "profiles/check.h"

#define UNIT_FOLDERS "/{etc,lib,usr/lib,usr/local/lib}/systemd/system/"
#define POLICY_FOLDERS "/{etc,usr/share}/dbus-1/system.d/"
#define ADAPTERS I2C_ADAPTER_CLASS

static const char *root_of(const struct ctl *ctl) {
    return ctl->option[OPTION_ROOT] ? ctl->option[OPTION_ROOT] : "";
}

static char *under_root(const struct ctl *ctl, const char *path) {
    return text_format("%s%s", root_of(ctl), path);
}

static void find_files(const struct ctl *ctl, const char *pattern, glob_t *ret) {
    AUTO_FREE char *whole = must(calloc(1, 2 * strlen(root_of(ctl)) + strlen(pattern) + 1));
    char *end = whole;

    for (const char *at = root_of(ctl); *at; *end++ = *at++)
        if (strchr("\\*?[{", *at))
            *end++ = '\\';
    stpcpy(end, pattern);
    glob(whole, GLOB_BRACE, NULL, ret);
}

static bool any_file(const struct ctl *ctl, const char *pattern) {
    CLEANUP(globfree) glob_t found = {0};

    find_files(ctl, pattern, &found);
    return found.gl_pathc > 0;
}

static bool is_masked(const struct ctl *ctl) {
    AUTO_FREE char *unit = under_root(ctl, "/etc/systemd/system/rasterd.service");
    char target[16] = "";

    return readlink(unit, target, sizeof(target) - 1) > 0 && strcmp(target, "/dev/null") == 0;
}

static void examine_installation(struct ctl *ctl) {
    bool has_unit = any_file(ctl, UNIT_FOLDERS "rasterd.service");
    bool has_policy = any_file(ctl, POLICY_FOLDERS "io.rasterd1.conf");

    if (!has_unit && !has_policy)
        finding(ctl, SEVERITY_ERROR, "not-installed",
                "rasterd is not installed as a system service. Install its package, or run "
                "`meson install`. For a daemon started with --session, pass --session.");
    else if (!has_policy)
        finding(ctl, SEVERITY_ERROR, "no-policy",
                "The bus policy io.rasterd1.conf is missing, so rasterd cannot take its name. "
                "Install rasterd again.");
    else if (is_masked(ctl))
        finding(ctl, SEVERITY_ERROR, "masked",
                "The service is masked. Run `systemctl unmask rasterd`.");
    else if (has_unit && !any_file(ctl, "/etc/systemd/system/*.wants/rasterd.service"))
        finding(ctl, SEVERITY_WARNING, "disabled",
                "The service is not enabled. Run `systemctl enable --now rasterd`.");
}

/* Each adapter's name, by its device node. */
static json_object *list_adapters(const struct ctl *ctl) {
    CLEANUP(globfree) glob_t found = {0};
    json_object *adapters = new_object();

    find_files(ctl, ADAPTERS "/*/name", &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *file = fopen(found.gl_pathv[i], "re");
        AUTO_FREE char *node = NULL;
        char name[128];

        if (!file)
            continue;
        *strrchr(found.gl_pathv[i], '/') = '\0';
        node = text_format("/dev%s", strrchr(found.gl_pathv[i], '/'));
        if (fgets(name, sizeof(name), file)) {
            name[strcspn(name, "\n")] = '\0';
            put_string(adapters, node, name);
        }
        fclose(file);
    }
    return adapters;
}

static void report_missing(struct ctl *ctl, const char *wanted, json_object *adapters) {
    AUTO_FREE char *others = join(adapters, ", ");

    if (!any_file(ctl, ADAPTERS))
        finding(ctl, SEVERITY_ERROR, "no-i2c-dev",
                "\"%s\" cannot be found: the kernel's i2c-dev is not loaded. Run `modprobe "
                "i2c-dev`.",
                wanted);
    else
        finding(ctl, SEVERITY_ERROR, "no-adapter",
                "The I2C adapter \"%s\" is not there. Plug it in, or enable its driver. Present: "
                "%s.",
                wanted, *others ? others : "none");
}

static void examine_node(struct ctl *ctl, const char *node, json_object *adapters) {
    AUTO_FREE char *path = under_root(ctl, node);
    const mode_t read_write = S_IRGRP | S_IWGRP;
    const struct group *group;
    struct stat status;

    if (stat(path, &status) < 0) {
        report_missing(ctl, node, adapters);
        return;
    }
    group = getgrgid(status.st_gid);
    if (!group || strcmp(group->gr_name, "i2c") != 0 || (status.st_mode & read_write) != read_write)
        finding(ctl, SEVERITY_WARNING, "adapter-access",
                "The service needs %s to be open to the group i2c, and it is not. Run `udevadm "
                "trigger --subsystem-match=i2c-dev`.",
                node);
}

static void examine_adapter(struct ctl *ctl, const struct board *board) {
    AUTO_JSON json_object *adapters = list_adapters(ctl);
    AUTO_FREE char *folder = under_root(ctl, ADAPTERS);
    AUTO_FREE char *node = NULL;
    struct i2c_adapter found;
    int r = *board->adapter ? i2c_adapter_find(folder, board->adapter, &found, NULL) : 0;

    if (r == -ENOTUNIQ) {
        finding(ctl, SEVERITY_ERROR, "adapter-ambiguous",
                "Several adapters are called \"%s\". Name one by its path, with `bus`.",
                board->adapter);
    } else if (r < 0) {
        report_missing(ctl, board->adapter, adapters);
    } else {
        node = *board->adapter ? text_format("/dev/i2c-%u", found.number) : NULL;
        examine_node(ctl, node ? node : board->bus, adapters);
    }
}

/* It takes each line and channel as the daemon would, for a moment, and drives none. */
static void examine_pins(struct ctl *ctl, const struct wiring *wiring) {
    CLEANUP(pins_freep) struct pins *pins = NULL;

    if (pins_open(root_of(ctl), wiring, TOLERATE_ALL, &pins, NULL) < 0)
        must(NULL);
    for (size_t i = 0; i <= wiring->n_outputs; i++)
        if (*pins->ops->trouble(pins, i))
            finding(ctl, SEVERITY_ERROR, "no-output", "%s", pins->ops->trouble(pins, i));
}

static void examine_board(struct ctl *ctl, const struct board *board) {
    const char *warning;

    examine_adapter(ctl, board);
    if (board->description)
        examine_pins(ctl, &board->description->wiring);
    for (size_t i = 0; (warning = check_board_warning(board, i)); i++)
        finding(ctl, SEVERITY_WARNING, "board-warning", "%s", warning);
}

void examine_system(struct ctl *ctl) {
    AUTO_FREE char *usual = under_root(ctl, RASTERD_BOARD_FILE);
    const char *path = ctl->option[OPTION_CONFIG] ? ctl->option[OPTION_CONFIG] : usual;
    AUTO_ERROR struct error error = {0};
    AUTO_BOARD struct board board = {0};
    int trouble;

    if (!ctl->option[OPTION_SESSION])
        examine_installation(ctl);

    trouble = access(path, R_OK) < 0 ? errno : 0;
    if (trouble == ENOENT)
        finding(ctl, SEVERITY_ERROR, "no-board-file",
                "There is no board file %s, and rasterd starts without one only with --simulate. "
                "See rasterd.conf(5).",
                path);
    else if (trouble)
        finding(ctl, SEVERITY_WARNING, "board-file-unreadable",
                "Cannot read the board file %s: %s. The user rasterd must be able to.", path,
                strerror(trouble));
    else if (board_load(path, &board, &error) < 0)
        finding(ctl, SEVERITY_ERROR, "board-file-broken", "%s", error_text(&error));
    else
        examine_board(ctl, &board);
}
