/* The menu's choice of a mode on bare KMS. */
#include "unit.h"

#include "kms-mode.h"

enum {
    XGA,
    VGA,
    ARCADE
};

/* What the kernel offers a screen with no EDID, and the mode of video=VGA-1:640x480ie. */
static drmModeConnector *screen(uint32_t xga_type, uint32_t arcade_type) {
    static drmModeModeInfo modes[3];
    static drmModeConnector connector;

    modes[XGA] = (drmModeModeInfo){65000, 1024, .htotal = 1344, .vdisplay = 768, .type = xga_type};
    modes[VGA] = (drmModeModeInfo){25175, 640, .htotal = 800, .vdisplay = 480};
    modes[ARCADE] =
        (drmModeModeInfo){13038, 640, .htotal = 831, .vdisplay = 480, .type = arcade_type};
    connector = (drmModeConnector){.count_modes = 3, .modes = modes};
    return &connector;
}

static void the_command_line_comes_before_the_screens_preference(void **state) {
    drmModeConnector *connector = screen(DRM_MODE_TYPE_PREFERRED, DRM_MODE_TYPE_USERDEF);

    assert_ptr_equal(kms_mode_asked_for(connector), &connector->modes[ARCADE]);
    assert_ptr_equal(kms_mode_asked_for(screen(DRM_MODE_TYPE_PREFERRED, 0)),
                     &connector->modes[XGA]);
}

static void among_several_modes_none_is_guessed(void **state) {
    drmModeConnector *connector = screen(DRM_MODE_TYPE_DRIVER, 0);

    assert_null(kms_mode_asked_for(connector));
    connector->count_modes = 1;
    assert_ptr_equal(kms_mode_asked_for(connector), connector->modes);
}

static void a_size_takes_the_lowest_line_rate(void **state) {
    drmModeConnector *connector = screen(0, 0);

    assert_ptr_equal(kms_mode_of_size(connector, 640, 480), &connector->modes[ARCADE]);
    assert_null(kms_mode_of_size(connector, 320, 240));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_command_line_comes_before_the_screens_preference),
        cmocka_unit_test(among_several_modes_none_is_guessed),
        cmocka_unit_test(a_size_takes_the_lowest_line_rate),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
