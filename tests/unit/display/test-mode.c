/* Modes: which are valid, which are one, and what they are called. */
#include <math.h>

#include "formats/mode.h"
#include "unit.h"

static const struct mode narrow = {15660, 60, false, {320, 333, 364, 416}, {240, 242, 245, 261}};

static void a_wide_mode_of_the_same_raster_is_the_same_mode(void **state) {
    struct mode wide = {15660.2, 60, false, {2560, 2664, 2909, 3330}, narrow.v}, other = wide;

    assert_true(modes_same_raster(&narrow, &wide));
    assert_false(modes_equal(&narrow, &wide));
    other.v.active = 239;
    assert_false(modes_same_raster(&narrow, &other));
    other = wide;
    other.h.sync_start += 24;
    assert_false(modes_same_raster(&narrow, &other));
}

static void expect_refusal(struct mode mode, const char *cause) {
    AUTO_ERROR struct error error = {0};

    assert_true(mode_check(&mode, &error) < 0);
    assert_contains(error_text(&error), cause);
}

static void a_timing_that_no_raster_has_is_refused(void **state) {
    assert_int_equal(mode_check(&narrow, NULL), 0);
    expect_refusal((struct mode){15660, 60, false, narrow.h}, "no V timing");
    expect_refusal((struct mode){15660, 60, false, {320, 300, 364, 416}, narrow.v}, "no H timing");
    expect_refusal((struct mode){15660, 60, true, narrow.h, narrow.v}, "the timing has 130.5");
    expect_refusal((struct mode){15660, NAN}, "no field rate");
}

static void expect_name(struct mode mode, const char *expected) {
    char name[NAME_SIZE];

    mode_name(&mode, name);
    assert_string_equal(name, expected);
}

static void a_mode_is_named_by_its_lines(void **state) {
    expect_name(narrow, "240p");
    expect_name((struct mode){15734, 58.2}, "240p");
    expect_name((struct mode){15625, 50, true}, "576i");
    expect_name((struct mode){0}, "");
}

static void each_standard_timing_has_the_rates_of_its_format(void **state) {
    struct format_list formats = formats_built_in();
    struct mode mode;

    for (size_t i = 0; i < formats.count; i++) {
        const struct format *format = &formats.items[i];
        bool known = mode_of_format(format, false, &mode);

        assert_true(known || format->origin != FORMAT_STANDARD);
        if (!known)
            continue;
        assert_int_equal(mode_check(&mode, NULL), 0);
        assert_true(mode.h_hz == format->h_hz && mode.v_hz == format->v_hz);
    }
    assert_true(mode_of_format(formats_find(formats, "480i"), true, &mode));
    expect_name(mode, "240p");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wide_mode_of_the_same_raster_is_the_same_mode),
        cmocka_unit_test(a_timing_that_no_raster_has_is_refused),
        cmocka_unit_test(a_mode_is_named_by_its_lines),
        cmocka_unit_test(each_standard_timing_has_the_rates_of_its_format),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
