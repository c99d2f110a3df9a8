/* Boards with only some of the chips, and the decoder's own source. */
#include <errno.h>
#include <stdio.h>

#include "rig.h"

#define COLOR_PROFILES                                                                         \
    "profiles = ("                                                                             \
    "{ name = \"pal\"; match = { color_system = \"pal\"; }; controls = { tint = 10; }; },"     \
    "{ name = \"secam\"; match = { color_system = \"secam\"; }; controls = { tint = 20; }; }," \
    "{ name = \"576i\"; match = { format = \"576i\"; }; controls = { v_size = 71; }; },"       \
    "{ name = \"480p\"; match = { format = \"480p\"; }; controls = { v_size = 72; }; });"

#define POLARITY_PROFILES(format)                               \
    "profiles = ("                                              \
    "{ name = \"400\"; match = { " format                       \
    " h_polarity = \"negative\"; v_polarity = \"positive\"; };" \
    "  controls = { v_size = 40; }; },"                         \
    "{ name = \"350\"; match = { " format                       \
    " h_polarity = \"positive\"; v_polarity = \"negative\"; };" \
    "  controls = { v_size = 35; }; },"                         \
    "{ name = \"by-hand\"; controls = { v_size = 99; }; });"

static int tint(const struct rig *rig) {
    return rig_register(rig, SIM_TA1270, 0x00) >> 1;
}

static void feed_decoder(struct rig *rig, double v_hz, enum sim_color color) {
    sim_plug(rig->sim, SIM_DECODER,
             &(struct sim_source){v_hz < 55 ? 15625 : 15734.26, v_hz, .color = color});
    rig_run(rig, SEC(2));
}

/* An address of 0 leaves the chip out. */
static void check_board(int sync, int deflection, int decoder) {
    char text[768] = "";
    FILE *file = fmemopen(text, sizeof(text), "w");

    if (sync)
        fprintf(file, "sync = { chip = \"ta1318\"; address = %d; inputs = [\"hd3\"]; };", sync);
    if (deflection)
        fputs(DEFLECTION, file);
    if (decoder)
        fprintf(file, "decoder = { chip = \"ta1270\"; address = %d; };", decoder);
    fclose(file);

    AUTO_RIG struct rig *rig = rig_new(text, COLOR_PROFILES, 1);
    const struct display_status *status = rig_status(rig);

    rig_await(rig, SUMMARY_NO_SIGNAL);
    rig_plug(rig, 15625, 50);
    feed_decoder(rig, 50, SIM_COLOR_PAL);
    rig_await_picture(rig, sync || decoder ? "576i" : FORMAT_UNMEASURED);
    assert_true(sim_picture_in_sync(rig->sim));
    if (deflection) {
        assert_true(sim_drive_running(rig->sim));
        assert_int_equal(rig_v_size(rig), sync || decoder ? 71 : 64);
        assert_int_equal(rig_set(rig, "v_size", 90), 0);
        assert_int_equal(rig_v_size(rig), 90);
    } else {
        assert_string_equal(status->profile, sync ? "576i" : "pal");
        assert_true(rig_set(rig, "v_size", 90) < 0);
    }
    if (decoder)
        assert_int_equal(tint(rig), 10);
    assert_int_equal(status->decoder.color_system, decoder ? COLOR_PAL : COLOR_UNKNOWN);

    sim_unplug(rig->sim, rig->input);
    rig_await(rig, SUMMARY_NO_SIGNAL);
}

static void every_combination_of_chips_works_at_every_address(void **state) {
    static const int syncs[] = {0, 0x6c, 0x6d, 0x6e}, decoders[] = {0, 0x12, 0x16};

    for (size_t i = 1; i < 2 * COUNT_OF(syncs) * COUNT_OF(decoders); i++)
        check_board(syncs[i / 2 % 4], i % 2 ? 0x46 : 0, decoders[i / 8]);
}

static void the_decoder_names_every_color_system(void **state) {
    static const struct {
        double v_hz;
        enum sim_color color;
        const char *mode, *name;
    } cases[] = {
        {59.94, SIM_COLOR_NTSC, "auto", "ntsc"},   {59.94, SIM_COLOR_NTSC_443, "auto", "ntsc-4.43"},
        {59.94, SIM_COLOR_PAL_M, "auto", "pal-m"}, {50, SIM_COLOR_PAL, "auto", "pal"},
        {50, SIM_COLOR_SECAM, "auto", "secam"},    {50, SIM_COLOR_NONE, "auto", "monochrome"},
        {50, SIM_COLOR_PAL_N, "pal-n", "pal-n"},   {50, SIM_COLOR_PAL_N, "trinorma", "pal-n"},
    };
    AUTO_RIG struct rig *rig = rig_new(DECODER, COLOR_PROFILES, 1);
    const struct control *mode =
        board_control(&rig->board, board_control_id(&rig->board, "color_mode"));

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(rig_set(rig, "color_mode", control_find_choice(mode, cases[i].mode)), 0);
        feed_decoder(rig, cases[i].v_hz, cases[i].color);
        assert_string_equal(color_system_names[rig_status(rig)->decoder.color_system],
                            cases[i].name);
        assert_string_equal(rig_status(rig)->format, cases[i].v_hz < 55 ? "576i" : "480i");
    }
}

static void the_decoder_reports_noise_and_its_inputs(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DECODER, NULL, 1);
    const struct display_status *status = rig_status(rig);

    rig_await(rig, SUMMARY_NO_SIGNAL);
    assert_false(status->present[CHANNEL_DECODER] || status->decoder_checks.luma_ok);
    feed_decoder(rig, 50, SIM_COLOR_PAL);
    assert_true(status->present[CHANNEL_DECODER] && status->decoder.standard &&
                status->decoder_checks.luma_ok && status->decoder_checks.chroma_ok &&
                !status->decoder_checks.noisy);
    sim_plug(rig->sim, SIM_DECODER, &(struct sim_source){15625, 50.08, .noisy = true});
    rig_run(rig, SEC(1));
    assert_true(status->decoder_checks.noisy && !status->decoder.standard);
}

static void expect_no_main_change(struct rig *rig, const struct sim_transfer *transfer) {
    assert_false(rig_muted(rig));
    assert_int_equal(rig_v_size(rig), 72);
}

static void picture_in_picture_never_disturbs_the_main_picture(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR DECODER, COLOR_PROFILES, 1);

    rig_show(rig, "480p");
    rig->on_transfer = expect_no_main_change;
    feed_decoder(rig, 50, SIM_COLOR_PAL);
    assert_int_equal(tint(rig), 10);
    assert_int_equal(rig_set(rig, "tint", 11), 0);
    feed_decoder(rig, 50, SIM_COLOR_SECAM);
    assert_int_equal(tint(rig), 20);
    assert_string_equal(rig_status(rig)->resolutions[CHANNEL_DECODER].profile, "secam");

    sim_fail_bus(rig->sim, &(struct sim_bus_fault){-ENXIO, SIM_FOREVER, .address = 0x12});
    sim_reset_chip(rig->sim, SIM_TA1270);
    feed_decoder(rig, 50, SIM_COLOR_PAL);
    assert_contains(rig_warning(rig), "ta1270 does not answer");
    assert_true(rig_set(rig, "tint", 12) < 0);
    assert_int_equal(rig->error.kind, ERROR_BUS);
    assert_int_equal(rig_set(rig, "keystone", 40), 0);

    sim_fail_bus(rig->sim, &(struct sim_bus_fault){0});
    rig_run(rig, SEC(1));
    assert_string_equal(rig_warning(rig), "");
    assert_int_equal(tint(rig), 11);
    assert_int_equal(rig->news[NEWS_FORMAT], 1);
    assert_int_equal(rig->news[NEWS_FAULT], 0);
}

static void check_polarities(struct rig *rig) {
    for (int i = 0; i < 4; i++) {
        sim_plug(rig->sim, SIM_HD3, &(struct sim_source){31467, 70.08, i % 2, !(i % 2)});
        rig_run(rig, SEC(3));
        assert_int_equal(rig_status(rig)->summary, SUMMARY_LOCKED);
        assert_string_equal(rig_status(rig)->profile, i % 2 ? "350" : "400");
        assert_int_equal(rig_v_size(rig), i % 2 ? 35 : 40);
    }
}

static void a_deflection_alone_selects_by_polarity_or_by_hand(void **state) {
    AUTO_RIG struct rig *rig = rig_new(DEFLECTION, POLARITY_PROFILES(""), 1);

    check_polarities(rig);
    assert_int_equal(DO(select_profile_job, .name = "by-hand"), 0);
    assert_int_equal(rig_v_size(rig), 99);
    rig_restart(rig);
    rig_await(rig, SUMMARY_LOCKED);
    assert_string_equal(rig_status(rig)->profile, "by-hand");
}

static void polarity_tells_apart_modes_of_one_format(void **state) {
    AUTO_RIG struct rig *rig = rig_new(MONITOR, POLARITY_PROFILES("format = \"720x400@70\";"), 1);

    check_polarities(rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_combination_of_chips_works_at_every_address),
        cmocka_unit_test(the_decoder_names_every_color_system),
        cmocka_unit_test(the_decoder_reports_noise_and_its_inputs),
        cmocka_unit_test(picture_in_picture_never_disturbs_the_main_picture),
        cmocka_unit_test(a_deflection_alone_selects_by_polarity_or_by_hand),
        cmocka_unit_test(polarity_tells_apart_modes_of_one_format),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
