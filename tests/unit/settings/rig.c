#include "rig.h"

#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>

#include "sim/sim.h"
#include "storage/store.h"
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
WRAP(int, renameat, disk_calls, -1, (int a, const char *b, int c, const char *d), (a, b, c, d))
WRAP(void *, malloc, allocations, NULL, (size_t size), (size))
WRAP(void *, calloc, allocations, NULL, (size_t n, size_t size), (n, size))
WRAP(void *, reallocarray, allocations, NULL, (void *old, size_t n, size_t size), (old, n, size))
WRAP(char *, strdup, allocations, NULL, (const char *text), (text))
/* clang-format on */

/* No test here can see the wait for the disk, so a quick system call stands in its place. */
int __wrap_fsync(int fd);  // NOLINT(bugprone-reserved-identifier,cert-*): the linker's name
int __wrap_fsync(int fd) { // NOLINT(bugprone-reserved-identifier,cert-*)
    return fails(&disk_calls) || fcntl(fd, F_GETFD) < 0 ? -1 : 0;
}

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
    board_clear(&rig->board);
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

void copy_state(const char *path) {
    DIR *folder = opendir(path);

    assert_non_null(folder);
    remove_tree("state");
    assert_int_equal(mkdir("state", 0755), 0);
    for (struct dirent *entry; (entry = readdir(folder));) {
        AUTO_FREE char *from = path_join(path, entry->d_name);
        AUTO_FREE char *to = path_join("state", entry->d_name);
        AUTO_FREE char *text = get_file(from);

        if (text)
            put_file(to, text);
    }
    closedir(folder);
}

void put_state(const char *name, const char *text) {
    assert_int_equal(store_write_text("state", name, text), 0);
}

unsigned pick(unsigned *seed, unsigned count) {
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 16) % count;
}

unsigned effort(unsigned count) {
    const char *percent = getenv("RASTERD_TEST_EFFORT");

    return percent ? MAX(1, (uint64_t)count * strtoul(percent, NULL, 10) / 100) : count;
}

void use_board(struct rig *rig, const char *chips) {
    int size = snprintf(rig->text, sizeof(rig->text), "version = 1; bus = \"b\"; %s", chips);

    board_clear(&rig->board);
    assert_ok(rig, board_parse("board", rig->text, size, &rig->board, &rig->error));
}

void use_chassis(struct rig *rig, const char *controls, const char *rest) {
    char text[2048];

    snprintf(text, sizeof(text),
             "sync = { chip = \"ta1318\"; address = 0x6c; inputs = [ \"sync1\", \"hd3\" ]; };"
             "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 16;"
             "  h_range_khz = [ 15, 85 ]; v_range_hz = [ 49, 125 ]; };"
             "host = { input = \"hd3\"; };"
             "chips = ( { name = \"dac\"; address = 0x6e; controls = ( %s ); } ); %s",
             controls, rest);
    use_board(rig, text);
}

void use_cabinet(struct rig *rig, const char *rest) {
    char text[2048];

    snprintf(text, sizeof(text),
             "sync = { chip = \"ta1318\"; address = 0x6c; inputs = [ \"hd3\", \"sync1\" ]; };"
             "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 16;"
             "  h_range_khz = [ 15, 85 ]; v_range_hz = [ 49, 125 ]; };"
             "host = { input = \"hd3\"; fit = true; }; %s",
             rest);
    use_board(rig, text);
}

void use_band(struct rig *rig) {
    rig->board.bands[0] = (struct band){20000, rig->board.limits};
    rig->board.bands[0].limits.max.code[rig->board.b_plus] = 45;
    rig->board.n_bands = 1;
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

void start_on_stock(struct rig *rig, const char *site) {
    AUTO_FREE char *stock = get_file(SOURCE_ROOT "/conf/profiles/stock.conf");

    put_file("stock/stock.conf", stock);
    start_with_site(rig, site);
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

struct source announced(const char *format, struct mode mode) {
    struct source source = named(format);

    source.scan = mode.interlaced ? SCAN_INTERLACED : SCAN_PROGRESSIVE;
    source.mode = mode;
    return source;
}

struct source decoded(const char *format, enum color_system color_system) {
    struct source source = on_input(format, INPUT_NONE);

    source.color_system = color_system;
    return source;
}

static const struct lookup *lookup_of(struct settings *settings) {
    CLEANUP(snapshot_unrefp) struct snapshot *snapshot = settings_snapshot(settings);

    return snapshot_lookup(snapshot);
}

struct format_list formats_of(struct settings *settings) {
    return lookup_of(settings)->formats;
}

bool profile_at(struct settings *settings, size_t index, const struct source *source,
                struct profile_info *ret) {
    CLEANUP(snapshot_unrefp) struct snapshot *snapshot = settings_snapshot(settings);

    return snapshot_profile(snapshot, index, source, ret);
}

bool matches_polarity(struct rig *rig, const struct format *format) {
    return lookup_of(rig->settings)->matches_polarity(lookup_of(rig->settings), format);
}

void resolve_in(struct settings *settings, enum channel channel, const struct source *source,
                struct resolution *ret) {
    lookup_of(settings)->resolve(lookup_of(settings), channel, source, ret);
}

struct source listed(struct rig *rig, const char *format) {
    const struct format *found = formats_find(formats_of(rig->settings), format);

    assert_non_null(found);
    return (struct source){*found, INPUT_HD3};
}

struct settings *clone_of(struct rig *rig, bool whole_unit) {
    const struct settings_paths paths = {(const char *[]){"stock"}, 1, NULL, "stock"};
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    struct settings *clone = NULL;
    AUTO_FREE char *text = NULL;

    assert_ok(rig, export_bundle(rig->settings, whole_unit, &text, &rig->error));
    assert_ok(rig, settings_new(&rig->board, &paths, &clone, &rig->error));
    assert_ok(rig, deploy_bundle(clone, text, strlen(text), &PLAIN, &report, &rig->error));
    return clone;
}

struct resolution resolve(struct rig *rig, enum channel channel, struct source source) {
    struct resolution resolution;

    resolve_in(rig->settings, channel, &source, &resolution);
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
    CLEANUP(snapshot_unrefp) struct snapshot *proposed = NULL;
    struct values changes = values_none();
    int before = value_of(rig, source, control);

    changes.code[id_of(rig, control)] = (int16_t)code;
    assert_ok(rig, settings_propose(rig->settings, (struct source[]){source, source}, &changes,
                                    &proposed, &rig->error));
    assert_int_equal(value_of(rig, source, control), before);
    settings_accept(rig->settings, proposed);
    assert_int_equal(value_of(rig, source, control), code);
}

int save(struct rig *rig, struct source source, enum scope scope) {
    return settings_save(rig->settings, (struct source[]){source, source}, scope, &rig->error);
}

void calibrate(struct rig *rig, struct source source, const char *control, int code) {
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

int roll_back(struct rig *rig) {
    return deploy_rollback(rig->settings, &rig->error);
}
