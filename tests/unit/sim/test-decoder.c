/* The TA1270's two status bytes, written here as one word. */
#include "bench.h"

#define POWER_ON_RESET 0x8080
#define COLOR 0x7878
#define V_60_HZ 0x0400
#define V_STANDARD 0x0200
#define H_UNLOCKED 0x0100
#define SYNC (V_60_HZ | V_STANDARD | H_UNLOCKED)
#define DIAGNOSIS 0x0007

static unsigned settled(struct sim *sim, unsigned mask) {
    wait_ms(sim, 100);
    return decoder_status(sim) & mask;
}

static void power_on_shows_in_the_first_read_only(void **state) {
    assert_int_equal(decoder_status(*state), POWER_ON_RESET | H_UNLOCKED);
    assert_int_equal(decoder_status(*state), H_UNLOCKED);
    put(*state, TA1270, 0x06, 0x01);
    sim_reset_chip(*state, SIM_TA1270);
    assert_int_equal(decoder_status(*state) & POWER_ON_RESET, POWER_ON_RESET);
    assert_int_equal(sim_registers(*state, SIM_TA1270, NULL)[6], 0x80);
}

static void colour_is_found_as_far_as_the_setting_allows(void **state) {
    static const struct {
        uint8_t setting;
        enum sim_color color;
        uint8_t status;
    } cases[] = {
        {0, SIM_COLOR_NONE, 0x00},  {0, SIM_COLOR_NTSC, 0x78},  {0, SIM_COLOR_NTSC_443, 0x68},
        {0, SIM_COLOR_PAL, 0x48},   {0, SIM_COLOR_PAL_M, 0x50}, {0, SIM_COLOR_PAL_N, 0x48},
        {0, SIM_COLOR_SECAM, 0x28}, {1, SIM_COLOR_NTSC, 0x78},  {2, SIM_COLOR_NTSC_443, 0x68},
        {3, SIM_COLOR_PAL, 0x48},   {4, SIM_COLOR_PAL_M, 0x50}, {5, SIM_COLOR_PAL_N, 0x48},
        {6, SIM_COLOR_SECAM, 0x28}, {1, SIM_COLOR_PAL, 0x18},   {5, SIM_COLOR_PAL, 0x08},
        {7, SIM_COLOR_PAL_N, 0x48}, {7, SIM_COLOR_NTSC, 0x78},  {7, SIM_COLOR_PAL, 0x00},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put(*state, TA1270, 0x03, 0x80 | cases[i].setting);
        plug(*state, SIM_DECODER, SOURCE_576I, .color = cases[i].color);
        assert_int_equal(settled(*state, COLOR), cases[i].status * 0x0101);
    }
}

static void sync_status_follows_the_source_and_the_vertical_mode(void **state) {
    static const struct {
        uint8_t mode;
        double h_hz, v_hz;
        unsigned status;
    } cases[] = {
        {0, SOURCE_480I, V_60_HZ | V_STANDARD},
        {0, SOURCE_240P, V_60_HZ},
        {0, SOURCE_576I, V_STANDARD},
        {0, SOURCE_480P, H_UNLOCKED},
        {0, 14900, 60, H_UNLOCKED},
        {0, 15734, 120, 0}, /* below the narrow pull-in range */
        {4, 15734, 120, V_60_HZ},
        {1, SOURCE_576I, V_60_HZ},
        {2, SOURCE_480I, V_60_HZ | H_UNLOCKED},
        {3, SOURCE_480I, H_UNLOCKED},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        put(*state, TA1270, 0x04, 0x80 | cases[i].mode);
        plug(*state, SIM_DECODER, cases[i].h_hz, cases[i].v_hz);
        assert_int_equal(settled(*state, SYNC), cases[i].status);
    }
}

static void locking_takes_time_but_240p_to_480i_does_not(void **state) {
    plug(*state, SIM_DECODER, SOURCE_240P, .color = SIM_COLOR_NTSC);
    wait_ms(*state, 30);
    assert_int_equal(decoder_status(*state) & (H_UNLOCKED | COLOR), H_UNLOCKED);
    assert_int_equal(settled(*state, H_UNLOCKED), 0);
    plug(*state, SIM_DECODER, SOURCE_480I, .color = SIM_COLOR_NTSC);
    assert_int_equal(decoder_status(*state) & (H_UNLOCKED | COLOR), 0x7878);
}

static void inputs_are_diagnosed(void **state) {
    plug(*state, SIM_DECODER, SOURCE_576I);
    assert_int_equal(settled(*state, DIAGNOSIS), 0x01);
    plug(*state, SIM_DECODER, SOURCE_576I, .color = SIM_COLOR_PAL, .noisy = true);
    assert_int_equal(settled(*state, DIAGNOSIS), 0x07);
    sim_unplug(*state, SIM_DECODER);
    assert_int_equal(settled(*state, DIAGNOSIS), 0x00);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(power_on_shows_in_the_first_read_only),
        BENCH_TEST(colour_is_found_as_far_as_the_setting_allows),
        BENCH_TEST(sync_status_follows_the_source_and_the_vertical_mode),
        BENCH_TEST(locking_takes_time_but_240p_to_480i_does_not),
        BENCH_TEST(inputs_are_diagnosed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
