#include "profiles/check.h"

#include <errno.h>
#include <sys/stat.h>

#include "build-config.h"
#include "profiles/choose.h"
#include "profiles/warnings.h"

struct check {
    struct board board;
    struct layers stock, files;
    struct catalog *catalog;
    struct diagnostics errors, warnings;
};

static void read_paths(struct check *check, const struct check_options *options) {
    int layer = LAYER_STOCK + 1;

    for (size_t i = 0; i < options->n_paths; i++) {
        const char *path = options->paths[i];
        struct stat status;

        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            layers_read_folder(&check->files, &check->board, path, layer + 1, false,
                               &check->errors);
            layer += 2;
        } else {
            layers_read_file(&check->files, &check->board, path, layer, true, &check->errors);
        }
    }
}

static bool limits_b_plus(const struct board *board) {
    int id = board->b_plus, top = control_max(board_control(board, id));

    return board_limits_for(board, &(struct format){0}).max.code[id] < top;
}

/* A resistor gives an output its code at power-on, and no file shows that. */
static bool wakes_as(const struct board *board, struct board_switch item, bool on) {
    return item.fitted && !board_control_is_output(board, item.control) &&
           (board_control(board, item.control)->initial == item.on) == on;
}

const char *check_board_warning(const struct board *board, size_t index) {
    bool deflects = board_has(board, ROLE_DEFLECTION);

    if (deflects && !limits_b_plus(board) && index-- == 0)
        return "the board file sets no limit on B+, so a profile or a call can overdrive the tube; "
               "add limits = { b_plus = [ LOW, HIGH ]; }; from the chassis's service manual";
    /* A deflection with sequences blanks the video itself. */
    if (deflects && !board_deflection(board)->sequences && board->mute_control < 0 && index-- == 0)
        return "the board file has no mute, so the video stays on while the deflection is out of "
               "lock; add mute = { control = \"NAME\"; value = CODE; };";
    if (wakes_as(board, board_mute(board), false) && index-- == 0)
        return "the mute is off at power-on, so the video shows until rasterd starts; wire it so "
               "that the chip's power-on code blanks, or use a GPIO line with a resistor";
    if (wakes_as(board, board->power, true) && index-- == 0)
        return "the supply is on at power-on, before rasterd can turn the drive off; wire it so "
               "that the chip's power-on code is off, or use a GPIO line with a resistor";
    if (wakes_as(board, board->degauss, true) && index == 0)
        return "the degauss coil is on at power-on, and stays on until rasterd starts; wire it so "
               "that the chip's power-on code is off, or use a GPIO line with a resistor";
    return NULL;
}

int check_run(const struct check_options *options, struct check **ret, struct error *error) {
    CLEANUP(check_freep) struct check *check = calloc(1, sizeof(*check));

    if (!check)
        return error_set_errno(error, ERROR_FAILED, -ENOMEM, "out of memory");
    if (options->board)
        check->board = *options->board;
    else
        board_unlimited(&check->board);
    layers_read_folder(&check->stock, &check->board,
                       options->stock_dir ? options->stock_dir : RASTERD_STOCK_PROFILES,
                       LAYER_STOCK, !options->stock_dir, &check->errors);
    read_paths(check, options);
    check->catalog = catalog_new(&check->board, &check->stock, &check->files, NULL, &check->errors);
    if (check->errors.out_of_memory)
        return diagnostics_to_error(&check->errors, error);
    if (check->catalog) {
        layers_warn(&check->files, &check->board, &check->warnings);
        catalog_warn(check->catalog, &check->warnings);
    }
    for (size_t i = 0; check->catalog && options->board && check_board_warning(options->board, i);
         i++)
        diagnostics_add(&check->warnings, NULL, 0, "%s", check_board_warning(options->board, i));
    *ret = TAKE(check);
    return 0;
}

void check_free(struct check *check) {
    if (!check)
        return;
    catalog_unref(check->catalog);
    layers_clear(&check->stock);
    layers_clear(&check->files);
    diagnostics_clear(&check->errors);
    diagnostics_clear(&check->warnings);
    free(check);
}

static const char *line_at(const struct diagnostics *diagnostics, size_t index) {
    if (index < diagnostics->lines.count)
        return diagnostics->lines.items[index];
    return index == diagnostics->lines.count && diagnostics->count > index ? "and more" : NULL;
}

const char *check_error(const struct check *check, size_t index) {
    return line_at(&check->errors, index);
}

const char *check_warning(const struct check *check, size_t index) {
    return line_at(&check->warnings, index);
}

bool check_profile(const struct check *check, size_t index, struct check_profile *ret) {
    if (!check->catalog || index >= check->catalog->profiles.count)
        return false;

    const struct profile *profile = &check->catalog->profiles.items[index];
    struct stated stated = profile->stated;

    profile_describe(profile, NULL, &ret->info);
    stated_add_unit(check->catalog, &stated);
    stated_complete(check->catalog, &stated);
    ret->values = stated.values;
    memcpy(ret->origin, stated.origin, sizeof(ret->origin));
    return true;
}
