/* A restored unit is the unit that was backed up, and a restore is all or nothing. */
#include <sys/stat.h>

#include "backup/restore.h"
#include "backup/site.h"
#include "profiles/match.h"
#include "rig.h"
#include "util/text.h"

#define HISTORIES 30

#define BOARD(b_plus_max)                                                               \
    "version = 1; bus = \"b\"; host = { input = \"hd3\"; fit = true; };\n"              \
    "sync = { chip = \"ta1318\"; address = 0x6c; inputs = [ \"hd3\", \"sync1\" ]; };\n" \
    "deflection = { chip = \"s1d2512\"; address = 0x46; b_plus_safe = 16;\n"            \
    "  h_range_khz = [ 15, 85 ]; v_range_hz = [ 49, 125 ]; };\n"                        \
    "decoder = { chip = \"ta1270\"; address = 0x12; };\n"                               \
    "limits = { b_plus = [ 16, " #b_plus_max " ]; };\n"

/* A daemon's life in a folder of its own, which is the current one while it is used. */
struct box {
    struct rig *rig;
    const char *name;
    struct board board;
    struct unit unit;
};

static void enter(const struct box *box) {
    assert_int_equal(chdir(box->rig->folder) || chdir(box->name), 0);
}

static void stop(struct box *box) {
    settings_free(box->unit.settings);
    unit_clear(&box->unit);
    board_clear(&box->board);
}

static void boot(struct box *box) {
    static const char *const folders[] = {"stock", "site", "site2"};
    const struct settings_paths paths = {folders, COUNT_OF(folders), "state", "stock"};
    struct rig *rig = box->rig;
    struct settings *settings;

    enter(box);
    stop(box);
    assert_ok(rig, board_load("board.conf", &box->board, &rig->error));
    assert_ok(rig, settings_new(&box->board, &paths, &settings, &rig->error));
    assert_int_equal(unit_init(&box->unit, settings, "board.conf", NULL), 0);
    restore_resume(&box->unit);
}

static void make_blank(struct box *box, const char *board) {
    AUTO_FREE char *stock = get_file(SOURCE_ROOT "/conf/profiles/stock.conf");

    assert_int_equal(chdir(box->rig->folder), 0);
    remove_tree(box->name);
    assert_int_equal(mkdir(box->name, 0755) || chdir(box->name) || mkdir("stock", 0755) ||
                         mkdir("site", 0755) || mkdir("site2", 0755),
                     0);
    put_file("stock/stock.conf", stock);
    put_file("board.conf", board);
    boot(box);
}

#define BOX(variable) CLEANUP(stop) struct box variable = {*state, #variable}

static char *back_up(struct box *box) {
    AUTO_DIAGNOSTICS struct diagnostics warnings = {0};
    struct bytes text = {0};

    enter(box);
    assert_ok(box->rig, backup_make(&box->unit, &text, &warnings, &box->rig->error));
    return text.data;
}

static int restore(struct box *box, const char *text, struct restore_options options) {
    CLEANUP(restore_report_clear) struct restore_report report = {0};

    enter(box);
    return restore_run(&box->unit, text, strlen(text), &options, &report, &box->rig->error);
}

/* What rasterctl does next. */
static void write_site(struct box *box, const char *text) {
    AUTO_ARCHIVE struct archive archive = {0};
    const char *name;
    size_t folder;

    enter(box);
    assert_int_equal(archive_parse("", text, strlen(text), &archive, NULL), 0);
    ARRAY_FOREACH(path, &box->unit.site) {
        remove_tree(*path);
        assert_int_equal(mkdir(*path, 0755), 0);
    }
    ARRAY_FOREACH(member, &archive)
        if (site_member(member, &folder, &name)) {
            AUTO_FREE char *path = path_join(box->unit.site.items[folder], name);

            put_file(path, member->content.data);
        }
    assert_ok(box->rig, restore_reload(&box->unit, &box->rig->error));
}

static const char *const profile_names[] = {"wide", "tall", "480p", "480i", "base", ""};
static const char *const control_names[] = {"v_size", "b_plus", "corner", "h_free_run", "tint"};

static struct source source_at(struct settings *settings, unsigned index) {
    const struct source all[] = {named("480i"), named("480p"), named("576i"),
                                 unlisted("15.1kHz-57Hz", 15120, 57.5),
                                 unlisted("29.0kHz-65Hz", 29000, 65)};
    struct source source = all[index % COUNT_OF(all)];
    const struct format *listed = formats_find(formats_of(settings), source.format.name);

    if (listed)
        source.format = *listed;
    index /= COUNT_OF(all);
    source.input = index % 2 ? INPUT_SYNC1 : INPUT_HD3;
    source.scan = index / 2 % 2 ? SCAN_PROGRESSIVE : SCAN_UNKNOWN;
    source.h_polarity = index / 4 % 2 ? POLARITY_POSITIVE : POLARITY_NEGATIVE;
    source.title = (const char *[]){NULL, "sf2", "pac man \"2\""}[index / 8 % 3];
    /* The host announces one of two modes, which differ in their number of lines. */
    if (source.scan && source.input == INPUT_HD3) {
        unsigned lines = (unsigned)(source.format.h_hz / source.format.v_hz);

        source.mode =
            (struct mode){source.format.h_hz,
                          source.format.h_hz / lines,
                          false,
                          {320, 336, 368, 424},
                          {lines - (index / 4 % 2 ? 22 : 38), lines - 18, lines - 15, lines}};
    }
    return source;
}

#define SOURCES (5 * 2 * 2 * 2 * 3)

/* For each source: the values, the profile, and where each value comes from. */
static char *describe(const struct box *box) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    assert_int_equal(text_stream_open(&out), 0);
    fputs(settings_sealed_usec(box->unit.settings) ? "sealed" : "open", out.file);
    for (unsigned i = 0; i < SOURCES * CHANNELS; i++) {
        struct source source = source_at(box->unit.settings, i / CHANNELS);
        struct resolution got;

        resolve_in(box->unit.settings, i % CHANNELS, &source, &got);
        fprintf(out.file, "\n%u %s:", i, got.profile);
        FOREACH_CONTROL(id, &box->board)
            if (got.origin[id] != ORIGIN_DEFAULT)
                fprintf(out.file, " %d=%d/%d", id, got.values.code[id], got.origin[id]);
    }
    return text_stream_take(&out);
}

static bool shows(const struct box *box, const char *description) {
    AUTO_FREE char *text = describe(box);

    return strcmp(text, description) == 0;
}

static char *random_profiles(unsigned *seed) {
    static const char *const matches[] = {
        "", "", "match = { format = \"480p\"; input = \"sync1\"; };",
        "match = { h_polarity = \"positive\"; priority = 1; };", "inherits = \"480i\";"};
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    assert_int_equal(text_stream_open(&out), 0);
    fputs("# \\ é\t \r\nversion = 1; profiles = (", out.file);
    for (size_t i = 0; *profile_names[i]; i++) {
        const char *match = i < 2 ? PICK(seed, matches) : "";

        if (pick(seed, 3))
            fprintf(out.file, "{ name = \"%s\"; %s controls = { %s = %u; }; },\n", profile_names[i],
                    match, control_names[i % 3], 16 + pick(seed, 40));
    }
    fputs(");", out.file);
    if (pick(seed, 2))
        fprintf(out.file, "titles = ({ name = \"sf2\"; offsets = { corner = -%u; }; });",
                1 + pick(seed, 9));
    return text_stream_take(&out);
}

static void set_and_save(struct box *box, const struct source sources[CHANNELS], unsigned *seed) {
    CLEANUP(snapshot_unrefp) struct snapshot *proposed = NULL;
    int id = board_control_id(&box->board, PICK(seed, control_names));
    struct values changes = values_none();

    changes.code[id] = (int16_t)(box->board.limits.min.code[id] + pick(seed, 30));
    assert_int_equal(settings_propose(box->unit.settings, sources, &changes, &proposed, NULL), 0);
    settings_accept(box->unit.settings, proposed);
    /* On a sealed unit, a viewer's save makes an offset. */
    if (pick(seed, 2))
        assert_int_equal(settings_save(box->unit.settings, sources, SCOPE_VIEWER, NULL), 0);
    assert_int_equal(settings_save(box->unit.settings, sources, SCOPE_SERVICE, NULL), 0);
}

/* One thing that happens to a unit. Many are refused, which is part of a history too. */
static int act(struct box *box, unsigned *seed, bool with_undo) {
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    struct settings *settings = box->unit.settings;
    struct source source = source_at(settings, pick(seed, SOURCES));
    const struct source sources[CHANNELS] = {source, source};
    AUTO_FREE char *text = random_profiles(seed);
    const char *what;

    enter(box);
    switch (pick(seed, 16)) {
    case 0:
    case 1:
        return settings_select_profile(settings, CHANNEL_MAIN, &source, PICK(seed, profile_names),
                                       NULL);
    case 2:
        return deploy_bundle(settings, text, strlen(text),
                             &(struct deploy_options){.clear_adjustments = pick(seed, 4) == 0},
                             &report, NULL);
    case 3:
        return deploy_rollback(settings, NULL);
    case 4:
        put_file(pick(seed, 2) ? "site/a.conf" : "site2/b.conf", text);
        return restore_reload(&box->unit, NULL);
    case 5:
        return settings_reset(settings, sources, SCOPE_SERVICE, NULL);
    case 6:
        return settings_copy(settings, sources, "current", "576i", true, SCOPE_SERVICE, NULL);
    case 7:
        return with_undo ? settings_undo(settings, sources, SCOPE_SERVICE, &what, NULL) : 0;
    case 8:
        return settings_seal(settings, pick(seed, 3), NULL);
    default:
        set_and_save(box, sources, seed);
        return 0;
    }
}

static void live(struct box *box, unsigned *seed, unsigned steps) {
    while (steps-- > 0)
        act(box, seed, true);
}

static void a_restored_unit_is_the_same_unit_from_then_on(void **state) {
    BOX(old);
    BOX(new);
    static const char *const parts[] = {"|modes = (\n|", "|titles = (\n|", "_offsets = (\n|",
                                        "sealed"};
    unsigned seen[COUNT_OF(parts)] = {0};

    for (unsigned history = 0; history < effort(HISTORIES); history++) {
        unsigned seed = history;

        make_blank(&old, BOARD(96));
        live(&old, &seed, 25);
        /* An edit that was never reloaded, and so is not what the unit runs on. */
        if (history % 4 == 0)
            put_file("site/a.conf", history % 8 ? PROFILES(FOR("576i", "corner = 1;")) : "broken");
        make_blank(&new, BOARD(96));
        live(&new, &seed, history % 3 * 5);

        AUTO_FREE char *text = back_up(&old), *wanted = describe(&old), *before = describe(&new);
        CLEANUP(bytes_clear) struct bytes undo = {0};

        for (size_t i = 0; i < COUNT_OF(parts); i++)
            seen[i] += strstr(text, parts[i]) != NULL;
        assert_ok(old.rig, restore(&new, text, (struct restore_options){.dry_run = true}));
        assert_true(shows(&new, before));
        assert_ok(old.rig, restore(&new, text, (struct restore_options){0}));
        assert_true(shows(&new, wanted));
        boot(&new); /* the power failed before the site's files were written */
        assert_true(shows(&new, wanted));
        assert_ok(old.rig, restore(&new, text, (struct restore_options){0}));
        write_site(&new, text);
        boot(&new);
        assert_true(shows(&new, wanted));
        assert_null(settings_warning(new.unit.settings, 0));

        write_site(&old, text);
        for (int step = 0; step < 10; step++) {
            unsigned same_seed = seed;

            assert_int_equal(act(&new, &same_seed, false), act(&old, &seed, false));
            free(wanted);
            wanted = describe(&old);
            assert_true(shows(&new, wanted));
        }

        enter(&new);
        assert_ok(old.rig, restore_undo_text(&new.unit, &undo, &old.rig->error));
        assert_ok(old.rig, restore(&new, undo.data, (struct restore_options){0}));
        assert_true(shows(&new, before));
    }
    for (size_t i = 0; i < COUNT_OF(parts) && effort(HISTORIES) >= HISTORIES; i++)
        assert_true(seen[i] > 3);
}

/* The disk fails for good from some call on, which a restart cannot tell from a power cut. */
static void a_restore_that_is_cut_short_is_all_or_nothing(void **state) {
    BOX(old);
    BOX(new);
    unsigned seed = 1, whole = 0, none = 0;

    make_blank(&old, BOARD(96));
    live(&old, &seed, 40);

    AUTO_FREE char *text = back_up(&old), *wanted = describe(&old);

    for (unsigned failures = 1; failures <= 1000; failures *= 1000)
        for (unsigned call = 1, calls = 1; call <= calls; call++) {
            seed = 2;
            make_blank(&new, BOARD(96));
            live(&new, &seed, 15);

            AUTO_FREE char *before = describe(&new);

            disk_calls = (struct saboteur){0, call, failures, EIO};

            bool done = restore(&new, text, (struct restore_options){0}) == 0;

            calls = disk_calls.failures < failures ? call + 1 : 0;
            disk_calls = (struct saboteur){0};
            assert_true(shows(&new, done ? wanted : before));
            boot(&new);
            /* Only a disk that cannot even take its write back makes a refusal come true. */
            assert_true(shows(&new, done ? wanted : before) ||
                        (failures > 1 && shows(&new, wanted)));
            whole += done;
            none += !done;
        }
    assert_true(whole > 2 && none > 10);
}

static void a_restore_without_memory_changes_nothing(void **state) {
    BOX(old);
    BOX(new);
    unsigned seed = 1;

    make_blank(&old, BOARD(96));
    live(&old, &seed, 30);
    make_blank(&new, BOARD(96));

    AUTO_FREE char *text = back_up(&old), *wanted = describe(&old), *before = describe(&new);
    int r = -1;

    for (unsigned call = 1; r < 0; call++) {
        allocations = (struct saboteur){0, call, 1, ENOMEM};
        r = restore(&new, text, (struct restore_options){0});
        allocations = (struct saboteur){0};
        assert_true(shows(&new, r < 0 ? before : wanted));
    }
}

static void any_damage_is_refused(void **state) {
    BOX(box);
    unsigned seed = 3;

    make_blank(&box, BOARD(96));
    live(&box, &seed, 20);

    AUTO_FREE char *text = back_up(&box);
    AUTO_ARCHIVE struct archive good = {0};
    size_t size = strlen(text), harmless = 0;

    assert_int_equal(archive_parse("", text, size, &good, NULL), 0);
    for (size_t at = 0; at < size; at++) {
        AUTO_ARCHIVE struct archive cut = {0};
        AUTO_ARCHIVE struct archive flipped = {0};
        char byte = text[at];

        assert_true(at + 1 == size || archive_parse("", text, at, &cut, NULL) < 0);
        text[at] = (char)(byte ^ 1 << pick(&seed, 8));
        if (archive_parse("", text, size, &flipped, NULL) == 0) {
            assert_true(archives_equal(&flipped, &good));
            harmless++;
        }
        text[at] = byte;
    }
    assert_true(harmless < 100); /* in the comment at the top */
}

static void a_file_that_leads_out_of_its_folder_is_refused(void **state) {
    static const char *const names[] = {"site/1/../x.conf", "site/1/x", "site/0/x.conf", "other"};
    BOX(box);

    make_blank(&box, BOARD(96));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        AUTO_FREE char *good = back_up(&box);
        AUTO_ARCHIVE struct archive archive = {0};
        CLEANUP(bytes_clear) struct bytes text = {0};

        assert_int_equal(archive_parse("", good, strlen(good), &archive, NULL), 0);
        assert_int_equal(archive_add(&archive, "", 0, "%s", names[i]), 0);
        assert_int_equal(archive_format(&archive, &text, NULL), 0);
        assert_refused(box.rig, restore(&box, text.data, (struct restore_options){0}),
                       ERROR_INVALID_CONFIG, names[i]);
    }
}

static void another_board_file_takes_effect_whole_or_not_at_all(void **state) {
    const struct restore_options replacing = {.board = BOARD_REPLACE};
    BOX(old);
    BOX(new);
    unsigned seed = 4;

    make_blank(&old, BOARD(96));
    live(&old, &seed, 30);
    make_blank(&new, BOARD(90));

    AUTO_FREE char *text = back_up(&old), *wanted = describe(&old), *before = describe(&new);

    assert_refused(new.rig, restore(&new, text, (struct restore_options){0}),
                   ERROR_INVALID_ARGUMENT, "--replace-board");
    assert_ok(new.rig, restore(&new, text, replacing));
    assert_true(shows(&new, before));
    boot(&new); /* the power failed before the board file was written */
    assert_true(shows(&new, before));
    assert_contains(settings_warning(new.unit.settings, 0), "not finished");

    assert_ok(new.rig, restore(&new, text, replacing));
    put_file("board.conf", BOARD(96));
    boot(&new);
    assert_true(shows(&new, wanted));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_restored_unit_is_the_same_unit_from_then_on),
        RIG_TEST(a_restore_that_is_cut_short_is_all_or_nothing),
        RIG_TEST(a_restore_without_memory_changes_nothing),
        RIG_TEST(any_damage_is_refused),
        RIG_TEST(a_file_that_leads_out_of_its_folder_is_refused),
        RIG_TEST(another_board_file_takes_effect_whole_or_not_at_all),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
