#include <glob.h>

#include "rig.h"

#define SYNC(rest) "sync = { chip = \"ta1318\"; " rest " };"
#define WIRED "address = 0x6c; inputs = [ \"hd3\" ];"
#define DEFLECTION(rest) "deflection = { chip = \"s1d2512\"; address = 0x46; " rest " };"
#define RANGES "h_range_khz = [ 15, 31.5 ]; v_range_hz = [ 50, 60 ];"

static void the_simulated_board_is_as_documented(void **state) {
    const struct board *board = &((struct rig *)*state)->board;
    int b_plus = board_control_id(board, "b_plus");

    assert_int_equal(board->chips[ROLE_SYNC].address, 0x6c);
    assert_int_equal(board->chips[ROLE_DEFLECTION].address, 0x46);
    assert_int_equal(board->chips[ROLE_DECODER].address, 0x12);
    assert_int_equal(board->n_inputs, 2);
    assert_int_equal(board->inputs[0], INPUT_HD3);
    assert_int_equal(board->idle_input, INPUT_SYNC2);
    assert_true(board->h_min_hz == 15000 && board->h_max_hz == 50000 && board->f0_hz == 11500);
    assert_true(board->v_min_hz == 49 && board->v_max_hz == 125);
    assert_int_equal(board->mute_control, board_control_id(board, "sync_dac3"));
    assert_true(board->muted_code == 1 && board->unmuted_code == 0);
    assert_true(board->limits.min.code[b_plus] == 16 && board->limits.max.code[b_plus] == 96);
    assert_int_equal(board->standby_after_usec, 300 * USEC_PER_SEC);
}

static void every_example_board_loads(void **state) {
    struct rig *rig = *state;
    glob_t found;

    assert_int_equal(glob(SOURCE_ROOT "/conf/boards/*.conf", 0, NULL, &found), 0);
    assert_true(found.gl_pathc >= 3);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        assert_ok(rig, board_load(found.gl_pathv[i], &rig->board, &rig->error));
        board_clear(&rig->board);
    }
    globfree(&found);
    assert_refused(rig, board_load("none.conf", &rig->board, &rig->error), ERROR_INVALID_CONFIG,
                   "none.conf: cannot be read: No such file");
}

static void what_is_left_out_has_a_safe_default(void **state) {
    struct rig *rig = *state;

    use_board(rig,
              SYNC("address = 0x6e; inputs = [ \"SYNC1\", \"hd3\" ];") "standby_after_sec = 0;");
    assert_int_equal(rig->board.idle_input, INPUT_SYNC2);
    assert_int_equal(rig->board.mute_control, -1);
    assert_true(rig->board.standby_after_usec == USEC_NEVER);
    assert_false(board_has_control(&rig->board, board_control_id(&rig->board, "v_size")));

    use_board(rig, SYNC(WIRED) "mute = { control = \"sync_dac1\"; value = \"7v\"; };");
    assert_int_equal(rig->board.unmuted_code, 2);
    use_board(rig, SYNC(WIRED) "mute = { control = \"sync_dac1\"; value = 2; };");
    assert_int_equal(rig->board.unmuted_code, 0);
    use_board(rig, SYNC(WIRED) "mute = { control = \"sync_dac2\"; value = 0; };");
    assert_int_equal(rig->board.unmuted_code, 3);
    use_board(rig, SYNC(WIRED) "mute = { control = \"sync_dac2\"; value = 0; unmuted = 1; };");
    assert_int_equal(rig->board.unmuted_code, 1);
}

static void faults_are_refused_with_their_line_and_a_way_out(void **state) {
    static const char *const cases[][2] = {
        {SYNC("address = 0xD8; inputs = [ \"hd3\" ];"),
         "0xD8 is an 8-bit address, as datasheets print them; write 0x6c"},
        {SYNC("address = 0x50; inputs = [ \"hd3\" ];"), "use 0x6c or 0x6d or 0x6e"},
        {SYNC("address = 0x10000006c; inputs = [ \"hd3\" ];"), "too large"},
        {SYNC("inputs = [ \"hd3\" ];"), "\"address\" is missing from sync"},
        {SYNC(WIRED "idle_inptu = \"sync1\";"), "did you mean \"idle_input\"?"},
        {SYNC(WIRED "idle_input = \"hd3\";"), "is also in inputs"},
        {SYNC("address = 0x6c; inputs = [ \"hd3\", \"sync1\", \"sync2\" ];"), "no idle input"},
        {SYNC("address = 0x6c; inputs = [ \"hd3\", \"hd3\" ];"), "twice"},
        {SYNC("address = 0x6c; inputs = [ ];"), "inputs is empty"},
        {SYNC("address = 0x6c; inputs = [ \"vga\" ];"), "use one of: sync1, sync2, hd3"},
        {"sync = { chip = \"s1d2512\"; " WIRED " };", "use one of: ta1318"},
        {DEFLECTION(RANGES), "\"b_plus_safe\" is missing"},
        {DEFLECTION("b_plus_safe = 0; v_range_hz = [ 50, 60 ];"), "\"h_range_khz\" is missing"},
        {DEFLECTION("h_range_khz = [ 15,5, 50,0 ];"), "decimal comma"},
        {DEFLECTION("h_range_khz = [ 15000, 50000 ];"), "out of range"},
        {DEFLECTION("h_range_khz = [ 50, 15 ];"), "put the lower value first"},
        {DEFLECTION(RANGES "b_plus_safe = 8;") "limits = { b_plus = [ 16, 96 ]; };",
         "outside limits.b_plus"},
        {DEFLECTION(RANGES "b_plus_safe = 8;") "mute = { control = \"b_plus\"; value = 0; };",
         "cannot be the mute"},
        {SYNC(WIRED) "limits = { bplus = [ 16, 96 ]; };", "did you mean \"b_plus\"?"},
        {SYNC(WIRED) "mute = { control = \"decoder_dac1\"; value = 1; };", "does not have"},
        {SYNC(WIRED) "mute = { control = \"sync_dac3\"; value = 1; unmuted = 1; };", "both 1"},
        {SYNC(WIRED) "adapter = \"x\";", "keep one of them"},
    };
    struct rig *rig = *state;

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int size =
            snprintf(rig->text, sizeof(rig->text), "version = 1; bus = \"b\";\n%s", cases[i][0]);

        assert_refused(rig, board_parse("f", rig->text, size, &rig->board, &rig->error),
                       ERROR_INVALID_CONFIG, cases[i][1]);
        assert_memory_equal(rig->error.text, "f:2: ", 5);
    }
    assert_refused(rig, board_parse("f", "", 0, &rig->board, &rig->error), ERROR_INVALID_CONFIG,
                   "\"version\" is missing");
    assert_contains(rig->error.text, "\nf:1: the I2C bus is not named");
    assert_contains(rig->error.text, "\nf:1: the board has no chip");
    assert_refused(rig, board_parse("f", "version = 2;", 12, &rig->board, &rig->error),
                   ERROR_INVALID_CONFIG, "newer than this rasterd");
}

static bool bears(struct rig *rig, double h_hz, double v_hz, enum format_origin origin) {
    return board_bears(&rig->board, &(struct format){"f", h_hz, v_hz, origin});
}

static void ranges_allow_for_rounding_and_for_the_counter(void **state) {
    struct rig *rig = *state;

    use_board(rig,
              DEFLECTION("b_plus_safe = 0; h_range_khz = [ 31.5, 40 ]; v_range_hz = [ 60, 70 ];"));
    assert_true(bears(rig, 31469, 59.94, FORMAT_STANDARD));
    assert_false(bears(rig, 31350, 60, FORMAT_FILE));
    assert_false(bears(rig, 31500, 59.7, FORMAT_BUILT_IN));
    assert_true(bears(rig, 31350, 59.2, FORMAT_UNLISTED));
    assert_true(bears(rig, 40200, 71.1, FORMAT_LEARNT));
    assert_false(bears(rig, 40220, 65, FORMAT_LEARNT));
    assert_false(bears(rig, 35000, 59.1, FORMAT_UNLISTED));
    assert_true(bears(rig, 0, 0, FORMAT_STANDARD));
    use_board(rig, SYNC(WIRED));
    assert_true(bears(rig, 90000, 20, FORMAT_UNLISTED));
}

static void controls_are_found_and_checked_with_a_reason(void **state) {
    struct rig *rig = *state;
    const struct board *board = &rig->board;
    int b_plus = board_control_id(board, "b_plus");

    assert_int_equal(board_find_control(board, "B_PLUS", NULL), b_plus);
    assert_refused(rig, board_find_control(board, "vsize", &rig->error), ERROR_UNKNOWN_CONTROL,
                   "did you mean \"v_size\"?");
    assert_refused(rig, board_find_control(board, "\x1b\xff", &rig->error), ERROR_UNKNOWN_CONTROL,
                   "\"\\x1b\\xff\"");
    assert_refused(rig, board_find_control(board, "sync_dac3", &rig->error), ERROR_UNKNOWN_CONTROL,
                   "video mute");
    assert_int_equal(board_check_value(board, &board->limits, b_plus, 96, NULL), 0);
    assert_refused(rig, board_check_value(board, &board->limits, b_plus, 97, &rig->error),
                   ERROR_OUT_OF_RANGE, "limits; use 16 to 96");
    assert_refused(rig, board_check_value(board, &board->limits, b_plus, -1, &rig->error),
                   ERROR_OUT_OF_RANGE, "out of range");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        RIG_TEST(the_simulated_board_is_as_documented),
        RIG_TEST(every_example_board_loads),
        RIG_TEST(what_is_left_out_has_a_safe_default),
        RIG_TEST(faults_are_refused_with_their_line_and_a_way_out),
        RIG_TEST(ranges_allow_for_rounding_and_for_the_counter),
        RIG_TEST(controls_are_found_and_checked_with_a_reason),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
