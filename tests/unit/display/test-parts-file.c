/* What a board file may say of its chassis, and what it may not. */
#include <stdio.h>

#include "chassis.h"
#include "profiles/check.h"

#define CHIP(controls) "chips = ({ name = \"p\"; address = 0x6e; controls = (" controls "); });"
#define LINE(keys) "outputs = ({ name = \"x\"; gpio = \"A\";" keys "});"
#define PWM(keys) "{ name = \"x\"; pwm = {" keys "}; }"
#define CHANNEL "chip = \"c\"; channel = 0; period_ns = 1000;"

static int parse(const char *base, const char *lines, struct board *ret, struct error *error) {
    char text[4096];
    int size = snprintf(text, sizeof(text), "version = 1; bus = \"b\"; %s\n%s", base, lines);

    return board_parse("board", text, size, ret, error);
}

static void each_mistake_is_refused_with_its_line_and_cause(void **state) {
    static const char *const cases[][2] = {
        {CHIP("{ name = \"a\"; register = 1; mask = 0x0f; }, { name = \"b\"; register = 1; mask = "
              "0x18; }"),
         "overlaps 0x0f, which a has"},
        {CHIP("{ name = \"a\"; register = 1; mask = 0x05; }"), "has a gap"},
        {CHIP("{ name = \"a\"; register = 1; mask = 0; }"), "mask"},
        {CHIP("{ name = \"a\"; register = 256; }"), "register"},
        {CHIP("{ name = \"a\"; }"), "register"},
        {CHIP("{ name = \"a\"; register = 1; mask = 3; default = 4; }"), "default"},
        {CHIP("{ name = \"v_size\"; register = 1; }"), "taken by a control of the s1d2512"},
        {CHIP("{ name = \"contrast\"; register = 1; }") DECODER,
         "taken by a control of the ta1270"},
        {CHIP("{ name = \"x\"; register = 1; }") LINE(""), "taken by a control of the p"},
        {CHIP("{ name = \"H size\"; register = 1; }"), "is no name"},
        {CHIP(""), "controls is empty"},
        {"chips = ({ name = \"p\"; address = 0x46; controls = (); });", "used twice: the s1d2512"},
        {"chips = ({ name = \"p\"; address = 0xdc; controls = (); });", "write 0x6e"},
        {"chips = ({ name = \"p\"; address = 0x02; controls = (); });", "no chip has the address"},
        {"chips = ({ name = \"ta1318\"; address = 0x50; controls = (); });",
         "taken by another chip"},
        {"outputs = ({ name = \"x\"; });", "either gpio or pwm"},
        {"outputs = ({ name = \"x\"; gpio = [\"A\", \"A\"]; });", "used twice"},
        {"outputs = ({ name = \"x\"; gpio = \"A\"; }, { name = \"y\"; gpio = \"A\"; });",
         "used twice"},
        {"outputs = ({ name = \"x\"; gpio = \"A\"; }, { name = \"x\"; gpio = \"B\"; });",
         "taken by an output"},
        {"outputs = ({ name = \"x\"; gpio = \"HLOCK\"; });", "used twice"},
        {"outputs = ({ name = \"x\"; gpio = [17]; });", "changes between kernels"},
        {"outputs = ({ name = \"x\"; gpio = []; });", "gpio is empty"},
        {"outputs = (" PWM(CHANNEL) "," PWM(CHANNEL) ");", "channel is used twice"},
        {"outputs = (" PWM("chip = \"pwmchip0\"; channel = 0; period_ns = 1000;") ");",
         "after a reboot"},
        {"outputs = (" PWM("chip = \"c\"; channel = 0; period_ns = 0;") ");", "period_ns"},
        {LINE("max = 2;"), "max"},
        {LINE("choices = [\"a\", \"b\", \"c\"];"), "room for 2 to 2"},
        {LINE("choices = [\"a\", \"A\"];"), "twice"},
        {LINE("choices = [\"1\", \"0\"];"), "no number"},
        {LINE("class = \"user\";"), "viewer"},
        {LINE(
             "") "mute = { control = \"x\"; value = 1; }; power = { control = \"x\"; value = 1; };",
         "video mute"},
        {LINE("") "power = { control = \"x\"; value = 1; }; bands = ({ below_khz = 20.0; controls "
                  "= { x = 1; }; });",
         "x is the power switch"},
        {LINE("") "bands = ({ below_khz = 20.0; controls = { x = 2; }; });", "x"},
        {LINE("") "bands = ({ below_khz = 20.0; controls = { x = 1; }; limits = { x = [0, 1]; }; "
                  "});",
         "no band can limit"},
        {"bands = ({ below_khz = 20.0; controls = { b_plus = 20; }; });",
         "cannot be set by the bands"},
        {"bands = ({ below_khz = 36.0; }, { below_khz = 20.0; });", "lowest first"},
        {"power = { control = \"sync_dac3\"; value = 1; feeds_chips = true; };", "its own supply"},
        {LINE("") "degauss = { control = \"x\"; value = 1; seconds = 5; };", "rest_minutes"},
        {LINE("") "degauss = { control = \"x\"; value = 1; seconds = 600; rest_minutes = 1; };",
         "seconds"},
        {"mute = { control = \"h_size\"; value = 1; };", "in chips or outputs"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_ERROR struct error error = {0};
        AUTO_BOARD struct board board = {0};

        if (parse(SYNC WIRED_DEFLECTION, cases[i][0], &board, &error) == 0)
            fail_msg("accepted: %s", cases[i][0]);
        assert_contains(error_text(&error),
                        strstr(cases[i][0], "HLOCK") ? "board:1: " : "board:2: ");
        assert_contains(error_text(&error), cases[i][1]);
    }
}

static void a_name_is_free_where_its_chip_is_not_fitted(void **state) {
    AUTO_BOARD struct board board = {0};

    assert_int_equal(parse(MONITOR, CHIP("{ name = \"contrast\"; register = 1; }"), &board, NULL),
                     0);

    int id = board_find_control(&board, "contrast", NULL);

    assert_true(id >= 0 && board.limits.max.code[id] == 255);
    assert_int_equal(board_control_channel(&board, id), CHANNEL_MAIN);
}

static bool warns(const char *lines, const char *words) {
    AUTO_BOARD struct board board = {0};
    const char *warning;

    assert_int_equal(parse(SYNC DEFLECTION, lines, &board, NULL), 0);
    for (size_t i = 0; (warning = check_board_warning(&board, i)); i++)
        if (strstr(warning, words))
            return true;
    return false;
}

static void what_is_wrong_at_power_on_is_warned_of(void **state) {
    assert_true(warns(MUTE, "mute is off at power-on"));
    assert_false(warns("mute = { control = \"sync_dac3\"; value = 0; };", "power-on"));
    assert_false(warns(OUTPUTS POWER("") COIL(""), ""));
    assert_true(
        warns("degauss = { control = \"sync_dac3\"; value = 0; seconds = 1; rest_minutes = 1; };",
              "coil is on at power-on"));
    assert_true(
        warns("power = { control = \"sync_dac3\"; value = 0; };", "supply is on at power-on"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_mistake_is_refused_with_its_line_and_cause),
        cmocka_unit_test(a_name_is_free_where_its_chip_is_not_fitted),
        cmocka_unit_test(what_is_wrong_at_power_on_is_warned_of),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
