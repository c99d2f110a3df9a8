/* Export from one unit and deploy to a blank one gives the same values for every source. */
#include "profiles/match.h"
#include "rig.h"
#include "util/text.h"

#define UNITS 150

static const char *const format_names[] = {"480i", "240p", "576i", "480p", FORMAT_UNMEASURED,
                                           "ega"};
static const char *const profile_names[] = {"base", "480i",        "480p", "p",
                                            "q",    "a \\\"b\\\\", "é;#",  "s"};
static const char *const control_names[] = {
    "v_size",     "b_plus",    "s_correction", "s_correction_enable", "h_moire",
    "h_free_run", "sync_dac1", "tint",         "color_mode"};

static int pick_code(const struct board *board, unsigned *seed, const char *control) {
    int id = board_control_id(board, control);

    return board->limits.min.code[id] +
           (int)pick(seed, board->limits.max.code[id] - board->limits.min.code[id] + 1);
}

static void write_match(FILE *out, unsigned *seed) {
    fputs("match = {", out);
    if (pick(seed, 4))
        fprintf(out, "format = \"%s\";", PICK(seed, format_names));
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (pick(seed, 5) == 0)
            fprintf(out, "%s = \"%s\";", trait_types[trait].key,
                    trait_types[trait].names[1 + pick(seed, 2)]);
    if (pick(seed, 10) == 0)
        fprintf(out, "priority = %d;", (int)pick(seed, 3) - 1);
    fputs("};", out);
}

static void write_random_file(const char *path, const struct board *board, unsigned *seed) {
    FILE *out = fopen(path, "w");

    assert_non_null(out);
    fputs("version = 1; profiles = (", out);
    for (size_t i = 0; i < COUNT_OF(profile_names); i++) {
        if (pick(seed, 2))
            continue;
        fprintf(out, "{ name = \"%s\";", profile_names[i]);
        if (i > 0 && pick(seed, 2))
            fprintf(out, "inherits = \"%s\";", pick(seed, 5) ? profile_names[pick(seed, i)] : "");
        if (pick(seed, 4))
            write_match(out, seed);
        fputs("controls = {", out);
        for (size_t j = 0; j < COUNT_OF(control_names); j++)
            if (pick(seed, 4) == 0)
                fprintf(out, "%s = %d;", control_names[j],
                        pick_code(board, seed, control_names[j]));
        fputs("}; },", out);
    }
    fputs(");", out);
    assert_int_equal(fclose(out), 0);
}

/* Random files may tie or lack a parent, so it tries until one is accepted. */
static void add_layer(struct rig *rig, const char *path, const struct board *board,
                      unsigned *seed) {
    do
        write_random_file(path, board, seed);
    while (settings_reload(rig->settings, NULL) < 0);
}

static void use_at_random(struct rig *rig, unsigned *seed) {
    const char *control = PICK(seed, control_names);
    struct source source = pick(seed, 4)   ? named(PICK(seed, format_names))
                           : pick(seed, 2) ? unlisted("slow", 15120, 57.5)
                                           : unlisted("mid", 29000, 65);
    struct profile_info info;

    for (enum trait trait = 0; trait < TRAITS; trait++)
        source_set_trait(&source, trait, (int)pick(seed, 3));
    if (pick(seed, 4))
        calibrate(rig, source, control, pick_code(&rig->board, seed, control));
    else if (profile_at(rig->settings, pick(seed, COUNT_OF(profile_names)), &source, &info) &&
             info.selectable)
        assert_ok(rig, settings_select_profile(rig->settings, pick(seed, CHANNELS), &source,
                                               info.name, &rig->error));
}

static struct settings *new_unit(struct rig *rig, size_t n_folders) {
    static const char *const folders[] = {"stock", "site"};
    struct settings *settings = NULL;

    assert_ok(rig,
              settings_new(&rig->board, &(struct settings_paths){folders, n_folders, NULL, "stock"},
                           &settings, &rig->error));
    return settings;
}

static void assert_same(struct settings *a, struct settings *b, struct source source) {
    const struct format *in_b = formats_find(formats_of(b), source.format.name);
    struct source on_b = source;
    struct resolution from_a, from_b;

    if (in_b)
        on_b.format = *in_b;
    /* Only a decoder sees colour, and it knows no measured format. */
    if (format_is_ad_hoc(&source.format) && source.color_system)
        return;
    for (enum channel channel = 0; channel < (format_is_ad_hoc(&source.format) ? 1 : CHANNELS);
         channel++) {
        resolve_in(a, channel, &source, &from_a);
        resolve_in(b, channel, &on_b, &from_b);
        if (memcmp(&from_a.values, &from_b.values, sizeof(from_a.values)) != 0)
            fail_msg("%s: \"%s\" differs from \"%s\"", source.format.name, from_a.profile,
                     from_b.profile);
    }
}

static void assert_variants_same(struct settings *a, struct settings *b, struct source source) {
    /* The files and adjustments use the first three values of each of the five traits. */
    for (int variant = 0; variant < 3 * 3 * 3 * 3 * 3; variant++) {
        for (int trait = 0, rest = variant; trait < TRAITS; trait++, rest /= 3)
            source_set_trait(&source, trait, rest % 3);
        assert_same(a, b, source);
    }
}

static void assert_export_carries_over(struct rig *rig, size_t n_folders) {
    static const char *const formats[] = {"480i", "576i", "480p", "720p60", "ega", "slow", "mid"};
    CLEANUP(settings_freep) struct settings *blank = new_unit(rig, n_folders);
    AUTO_FREE char *text = NULL;

    assert_ok(rig, export_bundle(rig->settings, true, &text, &rig->error));
    deploy_report_clear(&rig->report);
    assert_ok(rig, deploy_bundle(blank, text, strlen(text), &PLAIN, &rig->report, &rig->error));
    assert_int_equal(formats_of(blank).count, formats_of(rig->settings).count);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const struct format *format = formats_find(formats_of(rig->settings), formats[i]);

        if (format)
            assert_variants_same(rig->settings, blank, (struct source){*format});
    }
    assert_variants_same(rig->settings, blank, named(FORMAT_UNMEASURED));
    assert_variants_same(rig->settings, blank, unlisted("slower", 14500, 54));
    assert_variants_same(rig->settings, blank, unlisted("faster", 25000, 72));
    for (enum input input = 0; input < INPUTS; input++)
        assert_same(rig->settings, blank, (struct source){.input = input});
}

static void any_unit_can_be_copied(void **state) {
    struct rig *rig = *state;
    struct board unlimited;

    board_unlimited(&unlimited);
    for (unsigned unit = 0; unit < effort(UNITS); unit++) {
        unsigned seed = unit;

        remove_tree("stock/a.conf");
        remove_tree("site/a.conf");
        settings_free(rig->settings);
        rig->settings = new_unit(rig, 2);
        add_layer(rig, "stock/a.conf", &unlimited, &seed);
        /* Some adjustments are made under profiles that the site then renames, splits or joins. */
        for (int round = 0; round < 2; round++) {
            for (unsigned n = pick(&seed, 8); n > 0; n--)
                use_at_random(rig, &seed);
            if (round == 0)
                add_layer(rig, "site/a.conf", &rig->board, &seed);
        }
        assert_export_carries_over(rig, unit % 3); /* no files, the same stock, or all the same */
    }
}

static void an_export_reads_like_a_file_that_a_person_wrote(void **state) {
    struct rig *rig = *state;
    AUTO_FREE char *text = NULL;

    start_with_site(rig, PROFILES("{ name = \"base\"; controls = { sync_dac1 = 3; }; },"
                                  "{ name = \"vga\"; inherits = \"base\"; match = { " FORMAT(
                                      "480p") " }; controls = { v_size = 1; }; }"));
    calibrate(rig, named("480p"), "v_size", 70);
    adjust(rig, named("480p"), "corner", 5);
    assert_ok(rig, export_bundle(rig->settings, false, &text, &rig->error));
    assert_string_equal(strstr(text, "version"),
                        "version = 1;\n\nprofiles = (\n"
                        "  {\n    name = \"base\";\n"
                        "    controls = {\n      sync_dac1 = \"7v\";\n    };\n  },\n"
                        "  {\n    name = \"vga\";\n    inherits = \"base\";\n"
                        "    match = { format = \"480p\"; };\n"
                        "    controls = {\n      v_size = 70;\n    };\n  }\n);\n");
}

static void a_unit_that_was_given_an_export_exports_the_same_text(void **state) {
    struct rig *rig = *state;
    AUTO_FREE char *first = NULL;
    AUTO_FREE char *second = NULL;

    put_file("stock/s.conf", PROFILES(FOR("480p", "") "," FOR("480i", "")));
    start_with_site(rig, PROFILES(PROFILE("vga", FORMAT("480p"), "v_size = 1;")));
    calibrate(rig, unlisted("15k", 15120, 57.5), "corner", 2);
    calibrate(rig, named("480p"), "sync_level", 3);
    assert_ok(rig, export_bundle(rig->settings, false, &first, &rig->error));
    settings_free(rig->settings);
    rig->settings = new_unit(rig, 1);
    assert_ok(rig, deploy(rig, first, PLAIN));
    assert_int_equal(value_of(rig, (struct source){0}, "sync_level"), 3);
    assert_ok(rig, export_bundle(rig->settings, false, &second, &rig->error));
    assert_string_equal(first, second);
}

static void an_export_makes_up_no_profile_with_the_reserved_name(void **state) {
    struct rig *rig = *state;
    AUTO_FREE char *text = NULL;

    start_with_site(rig, "version = 1; formats = ({ name = \"auto\"; h_khz = 20; v_hz = 70; });");
    calibrate(rig, (struct source){*formats_find(formats_of(rig->settings), "auto")}, "corner", 2);
    assert_ok(rig, export_bundle(rig->settings, false, &text, &rig->error));
    assert_contains(text, "name = \"auto-2\";");
    assert_ok(rig, deploy(rig, text, PLAIN));
}

static void an_export_of_many_formats_has_one_profile_for_each_learnt_one(void **state) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    struct rig *rig = *state;
    AUTO_FREE char *text = NULL;
    size_t profiles = 0;

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 1; formats = (", out.file);
    for (int i = 0; i < 1000; i++)
        fprintf(out.file, "{ name = \"f%d\"; h_khz = %f; v_hz = 50; },", i, 15 + i * 0.03);
    fputs("); profiles = (", out.file);
    for (int i = 0; i < 1000; i++)
        fprintf(out.file, PROFILE("f%d", FORMAT("f%d") "%s", "v_size = 1;") ",", i, i,
                i ? "" : "input = \"hd3\"; color_system = \"pal\"; h_polarity = \"positive\";");
    fputs(");", out.file);
    text = text_stream_take(&out);
    put_file("site/a.conf", text);
    free(TAKE(text));

    assert_int_equal(text_stream_open(&out), 0);
    fputs("version = 2; learnt_formats = (", out.file);
    for (int i = 0; i < 256; i++)
        fprintf(out.file, "{ name = \"l%d\"; h_khz = %f; v_hz = 90; },", i, 20 + i * 0.1);
    fputs(");", out.file);
    text = text_stream_take(&out);
    put_state("state.conf.v2", text);
    free(TAKE(text));

    start(rig);
    assert_ok(rig, export_bundle(rig->settings, false, &text, &rig->error));
    for (const char *at = text; (at = strstr(at, "match = ")); at++)
        profiles++;
    assert_int_equal(profiles, 1256);
    settings_free(clone_of(rig, false));
}

static void an_export_says_what_it_leaves_out(void **state) {
    struct rig *rig = *state;
    struct source odd = unlisted("odd", 15120, 57.5);
    AUTO_FREE char *text = NULL;

    start_on_stock(rig, PROFILES("{ name = \"wide\"; }"));
    calibrate(rig, named("480p"), "v_size", 70);
    assert_ok(rig, export_bundle(rig->settings, false, &text, &rig->error));
    assert_null(strstr(text, EXPORT_LEFT_OUT));
    free(TAKE(text));

    assert_ok(rig, select_profile(rig, named("480p"), "wide"));
    calibrate(rig, named("480p"), "v_size", 77);
    assert_ok(rig, select_profile(rig, named("480p"), ""));
    assert_ok(rig, select_profile(rig, odd, "480i"));
    calibrate(rig, named("480p"), "h_free_run", 4);
    adjust(rig, named("480p"), "corner", 5);
    assert_ok(rig, export_bundle(rig->settings, false, &text, &rig->error));
    assert_contains(text, EXPORT_LEFT_OUT "what is saved for 480p/hd3/as=wide");
    assert_contains(text, EXPORT_LEFT_OUT "the selection of \"480i\" for odd");
    assert_contains(text, EXPORT_LEFT_OUT "the free-running");
    assert_contains(text, EXPORT_LEFT_OUT "the adjustments that are not saved");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(any_unit_can_be_copied),
        RIG_TEST(an_export_says_what_it_leaves_out),
        RIG_TEST(an_export_reads_like_a_file_that_a_person_wrote),
        RIG_TEST(a_unit_that_was_given_an_export_exports_the_same_text),
        RIG_TEST(an_export_makes_up_no_profile_with_the_reserved_name),
        RIG_TEST(an_export_of_many_formats_has_one_profile_for_each_learnt_one),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
