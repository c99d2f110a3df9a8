#include "rig.h"

#include <ftw.h>
#include <sys/stat.h>

#include "sim/sim.h"
#include "util/file.h"

struct saboteur disk_calls, allocations;

static bool fails(struct saboteur *saboteur) {
    if (++saboteur->calls < saboteur->fail_from || saboteur->failures == 0)
        return false;
    saboteur->failures--;
    errno = saboteur->error;
    return true;
}

#define WRAP(type, name, saboteur, failure, parameters, arguments)       \
    type __real_##name parameters;                                       \
    type __wrap_##name parameters;                                       \
    type __wrap_##name parameters {                                      \
        return fails(&(saboteur)) ? (failure) : __real_##name arguments; \
    }

/* clang-format off */
WRAP(ssize_t, write, disk_calls, -1, (int fd, const void *data, size_t size), (fd, data, size))
WRAP(int, fsync, disk_calls, -1, (int fd), (fd))
WRAP(int, renameat, disk_calls, -1, (int a, const char *b, int c, const char *d), (a, b, c, d))
WRAP(void *, malloc, allocations, NULL, (size_t size), (size))
WRAP(void *, calloc, allocations, NULL, (size_t n, size_t size), (n, size))
WRAP(void *, reallocarray, allocations, NULL, (void *old, size_t n, size_t size), (old, n, size))
WRAP(char *, strdup, allocations, NULL, (const char *text), (text))
/* clang-format on */

int rig_setup(void **state) {
    struct rig *rig = test_calloc(1, sizeof(*rig));
    const char *parent = getenv("TMPDIR");

    *state = rig;
    disk_calls = allocations = (struct saboteur){0};
    snprintf(rig->folder, sizeof(rig->folder), "%s/rasterd-XXXXXX", parent ? parent : "/tmp");
    if (!mkdtemp(rig->folder) || chdir(rig->folder) < 0 || mkdir("stock", 0755) < 0 ||
        mkdir("site", 0755) < 0 || mkdir("site2", 0755) < 0)
        return -1;
    return board_parse("the simulated board", sim_board_file, strlen(sim_board_file), &rig->board,
                       NULL);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    return remove(path);
}

void remove_tree(const char *path) {
    assert_true(nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0 || errno == ENOENT);
}

int rig_teardown(void **state) {
    struct rig *rig = *state;

    settings_free(rig->settings);
    error_clear(&rig->error);
    deploy_report_clear(&rig->report);
    remove_tree(rig->folder);
    test_free(rig);
    return chdir("/");
}

void put_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");

    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

char *get_file(const char *path) {
    struct bytes bytes = {0};

    file_read_regular(path, SIZE_MAX, &bytes);
    return bytes.data;
}

void use_board(struct rig *rig, const char *chips) {
    int size = snprintf(rig->text, sizeof(rig->text), "version = 1; bus = \"b\"; %s", chips);

    assert_ok(rig, board_parse("board", rig->text, size, &rig->board, &rig->error));
}

void start(struct rig *rig) {
    static const char *const folders[] = {"stock", "site", "site2"};
    const struct settings_paths paths = {folders, COUNT_OF(folders), "state", "stock"};

    settings_free(TAKE(rig->settings));
    assert_ok(rig, settings_new(&rig->board, &paths, &rig->settings, &rig->error));
}

void start_with_site(struct rig *rig, const char *text) {
    put_file("site/a.conf", text);
    start(rig);
    assert_string_equal(warnings(rig), "");
}

void reload_with_site(struct rig *rig, const char *text) {
    put_file("site/a.conf", text);
    assert_ok(rig, settings_reload(rig->settings, &rig->error));
}

const char *warnings(struct rig *rig) {
    const char *warning;
    size_t used = 0;

    rig->text[0] = '\0';
    for (size_t i = 0; (warning = settings_warning(rig->settings, i)); i++) {
        used += snprintf(rig->text + used, sizeof(rig->text) - used, "%s\n", warning);
        assert_true(used < sizeof(rig->text));
    }
    return rig->text;
}

struct source on_input(const char *format, enum input input) {
    const struct format *found = formats_find(formats_built_in(), format);
    struct source source = {.input = input};

    if (found)
        source.format = *found;
    else
        snprintf(source.format.name, NAME_SIZE, "%s", format);
    return source;
}

struct source named(const char *format) {
    return on_input(format, INPUT_HD3);
}

struct source unlisted(const char *name, double h_hz, double v_hz) {
    struct source source = named(name);

    source.format.h_hz = h_hz;
    source.format.v_hz = v_hz;
    source.format.origin = FORMAT_UNLISTED;
    return source;
}

struct source decoded(const char *format, enum color_system color_system) {
    struct source source = on_input(format, INPUT_NONE);

    source.color_system = color_system;
    return source;
}

struct resolution resolve(struct rig *rig, enum channel channel, struct source source) {
    struct resolution resolution;

    settings_resolve(rig->settings, channel, &source, &resolution);
    return resolution;
}

static int id_of(const struct rig *rig, const char *control) {
    int id = board_control_id(&rig->board, control);

    assert_true(id >= 0);
    return id;
}

int value_of(struct rig *rig, struct source source, const char *control) {
    return resolve(rig, board_control_channel(&rig->board, id_of(rig, control)), source)
        .values.code[id_of(rig, control)];
}

enum origin origin_of(struct rig *rig, struct source source, const char *control) {
    return resolve(rig, board_control_channel(&rig->board, id_of(rig, control)), source)
        .origin[id_of(rig, control)];
}

const char *profile_of(struct rig *rig, struct source source) {
    snprintf(rig->text, sizeof(rig->text), "%s", resolve(rig, CHANNEL_MAIN, source).profile);
    return rig->text;
}

void adjust(struct rig *rig, struct source source, const char *control, int code) {
    enum channel channel = board_control_channel(&rig->board, id_of(rig, control));
    struct values changes = values_none();
    struct resolution before, after;

    changes.code[id_of(rig, control)] = (int16_t)code;
    settings_preview(rig->settings, channel, &source, &changes, &before);
    assert_ok(rig, settings_adjust(rig->settings, channel, &source, &changes, &rig->error));
    settings_resolve(rig->settings, channel, &source, &after);
    assert_int_equal(after.values.code[id_of(rig, control)], code);
    assert_memory_equal(&before.values, &after.values, sizeof(after.values));
    assert_memory_equal(before.origin, after.origin, sizeof(after.origin));
    assert_int_equal(before.unsaved, after.unsaved);
}

int save(struct rig *rig, struct source source, enum scope scope) {
    return settings_save(rig->settings, (struct source[]){source, source}, scope, &rig->error);
}

void trim(struct rig *rig, struct source source, const char *control, int code) {
    adjust(rig, source, control, code);
    assert_ok(rig, save(rig, source, SCOPE_SERVICE));
    assert_int_equal(value_of(rig, source, control), code);
}

int select_profile(struct rig *rig, struct source source, const char *name) {
    return settings_select_profile(rig->settings, CHANNEL_MAIN, &source, name, &rig->error);
}

int deploy(struct rig *rig, const char *text, struct deploy_options options) {
    deploy_report_clear(&rig->report);
    return deploy_bundle(rig->settings, text, strlen(text), &options, &rig->report, &rig->error);
}
