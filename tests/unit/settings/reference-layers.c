#include "reference-layers.h"

#include <math.h>
#include <stddef.h>

#define NONE LAYERS_NONE
#define TOP 127

/* The last is the standard timing of 480p. */
const struct layers_mode layers_modes[L_SOURCES] = {
    {15660, {320, 333, 364, 416}, {240, 242, 245, 261}},
    {15690, {320, 336, 367, 420}, {224, 236, 239, 265}},
    {15720, {256, 270, 295, 330}, {192, 220, 223, 262}},
    {15700, {384, 400, 436, 499}, {256, 257, 260, 270}},
    {15680, {304, 316, 345, 395}, {160, 204, 207, 264}},
    {31469, {720, 736, 798, 858}, {480, 489, 495, 525}},
};

static const int defaults[L_CONTROLS] = {64, 64, 64, 64, 32, LAYERS_SAFE_B_PLUS};

static void clear(int *values, size_t size) {
    for (size_t i = 0; i < size / sizeof(*values); i++)
        values[i] = NONE;
}

static void clear_rows(int (*rows)[L_CONTROLS], int count) {
    for (int i = 0; i < count; i++)
        clear(rows[i], sizeof(rows[i]));
}

void layers_restart(struct layers_unit *unit) {
    clear_rows(unit->unsaved, L_SOURCES);
    clear_rows(unit->unsaved_title, L_TITLES);
    unit->unsaved_b_plus_of_modes = NONE;
}

void layers_start(struct layers_unit *unit) {
    *unit = (struct layers_unit){.saved.b_plus_of_modes = NONE};
    clear_rows(unit->saved.calibration, L_SOURCES);
    clear_rows(unit->saved.offsets, L_SOURCES);
    clear_rows(unit->saved.title, L_TITLES);
    clear_rows(unit->stated, L_TITLES);
    layers_restart(unit);
}

bool layers_is_service(int control) {
    return control >= L_V_FOCUS;
}

static int either(int value, int otherwise) {
    return value != NONE ? value : otherwise;
}

static int held(int value) {
    return value < 0 ? 0 : value > TOP ? TOP : value;
}

/* Fit: of all codes, the one that brings the picture nearest to where the other mode's is. */

static double size_of(const int timing[4]) {
    return (double)timing[0] / timing[3];
}

static double middle_of(const int timing[4]) {
    return (timing[3] - timing[1] + timing[0] / 2.0) / timing[3];
}

/* The height, the middle in the field, or the middle in the line. */
static double on_tube(const struct layers_mode *mode, const int codes[L_CONTROLS], int control) {
    double ramp_v = 2.25 + 1.5 * codes[L_V_SIZE] / TOP;

    if (control == L_V_SIZE)
        return ramp_v * size_of(mode->v);
    if (control == L_V_POSITION)
        return 0.6 * codes[L_V_POSITION] / TOP + ramp_v * (middle_of(mode->v) - 0.5);
    return middle_of(mode->h) - 0.2 * codes[L_H_POSITION] / TOP;
}

static double apart(double a, double b) {
    return 2 * fabs(a - b) / (a + b);
}

static double distance(const struct layers_mode *a, const struct layers_mode *b) {
    return 4 * apart(a->h_hz, b->h_hz) + apart(a->h_hz / a->v[3], b->h_hz / b->v[3]) +
           apart(size_of(a->v), size_of(b->v)) + apart(size_of(a->h), size_of(b->h));
}

static bool has_calibration(const struct layers_unit *unit, int source) {
    for (int control = 0; control <= L_H_POSITION; control++)
        if (unit->saved.calibration[source][control] != NONE)
            return true;
    return false;
}

static int nearest_calibrated(const struct layers_unit *unit, int source) {
    const struct layers_mode *mode = &layers_modes[source];
    int best = NONE;

    for (int other = 0; other < L_SOURCES; other++)
        if (has_calibration(unit, other) &&
            (best == NONE ||
             distance(&layers_modes[other], mode) < distance(&layers_modes[best], mode)))
            best = other;
    return best;
}

static int fitted(const struct layers_unit *unit, int source, int from, int wanted) {
    int theirs[L_CONTROLS], codes[L_CONTROLS];

    for (int control = 0; control < L_CONTROLS; control++)
        codes[control] = theirs[control] =
            either(unit->saved.calibration[from][control], defaults[control]);
    if (wanted > L_H_POSITION)
        return from == L_PLAIN ? defaults[wanted] : theirs[wanted];
    for (int control = 0; control <= wanted; control++) {
        double aim = on_tube(&layers_modes[from], theirs, control), least = INFINITY;
        int best = 0;

        for (codes[control] = 0; codes[control] <= TOP; codes[control]++) {
            double miss = fabs(on_tube(&layers_modes[source], codes, control) - aim);

            if (miss < least) {
                least = miss;
                best = codes[control];
            }
        }
        codes[control] = best;
    }
    return codes[wanted];
}

/* The layers, from the lowest up. */

static bool is_shared_b_plus(int source, int control) {
    return control == L_B_PLUS && source != L_PLAIN;
}

static int calibrated(const struct layers_unit *unit, int source, int control) {
    int own = unit->saved.calibration[source][control], from = nearest_calibrated(unit, source);

    if (is_shared_b_plus(source, control))
        return either(unit->saved.b_plus_of_modes, defaults[control]);
    if (own != NONE || source == L_PLAIN || from == NONE || has_calibration(unit, source))
        return either(own, defaults[control]);
    return fitted(unit, source, from, control);
}

static int with_offset(const struct layers_unit *unit, int source, int control) {
    return held(calibrated(unit, source, control) +
                either(unit->saved.offsets[source][control], 0));
}

static int *unsaved_of(struct layers_unit *unit, int source, int control) {
    return is_shared_b_plus(source, control) ? &unit->unsaved_b_plus_of_modes
                                             : &unit->unsaved[source][control];
}

static int untitled(const struct layers_unit *unit, int source, int control) {
    int unsaved = is_shared_b_plus(source, control) ? unit->unsaved_b_plus_of_modes
                                                    : unit->unsaved[source][control];

    return either(unsaved, with_offset(unit, source, control));
}

static int title_offset(const struct layers_unit *unit, int title, int control) {
    return either(unit->saved.title[title][control], either(unit->stated[title][control], 0));
}

static bool goes_to_title(struct layers_play play, int control) {
    return play.title != NONE && !layers_is_service(control);
}

int layers_shown(const struct layers_unit *unit, struct layers_play play, int control) {
    int beneath = untitled(unit, play.source, control);

    if (!goes_to_title(play, control))
        return beneath;
    return held(beneath + either(unit->unsaved_title[play.title][control],
                                 title_offset(unit, play.title, control)));
}

/* What people do */

void layers_set(struct layers_unit *unit, struct layers_play play, int control, int value) {
    int offset = value - untitled(unit, play.source, control);

    if (goes_to_title(play, control))
        unit->unsaved_title[play.title][control] =
            offset == title_offset(unit, play.title, control) ? NONE : offset;
    else
        *unsaved_of(unit, play.source, control) =
            value == with_offset(unit, play.source, control) ? NONE : value;
}

void layers_revert(struct layers_unit *unit, struct layers_play play, bool service) {
    for (int control = 0; control < (service ? L_CONTROLS : L_V_FOCUS); control++) {
        *unsaved_of(unit, play.source, control) = NONE;
        if (play.title != NONE)
            unit->unsaved_title[play.title][control] = NONE;
    }
}

static bool shows_unsaved(const struct layers_unit *unit, struct layers_play play) {
    struct layers_unit saved = *unit;

    layers_restart(&saved);
    for (int control = 0; control < L_CONTROLS; control++)
        if (layers_shown(unit, play, control) != layers_shown(&saved, play, control))
            return true;
    return false;
}

static void save_in_title(struct layers_unit *unit, const struct layers_unit *before,
                          struct layers_play play, int control) {
    int offset = before->unsaved_title[play.title][control];

    if (before->unsaved[play.source][control] != NONE)
        offset = layers_shown(before, play, control) - with_offset(before, play.source, control);
    if (offset != NONE)
        unit->saved.title[play.title][control] =
            offset == 0 && unit->stated[play.title][control] == NONE ? NONE : offset;
}

/* A mode keeps the picture that it had, whatever is saved on other modes later. */
static void hold_picture(struct layers_unit *unit, const struct layers_unit *before, int source) {
    for (int control = 0; control < L_B_PLUS; control++) {
        int *own = &unit->saved.calibration[source][control],
            had = calibrated(before, source, control);

        if (control <= L_H_POSITION || had != defaults[control])
            *own = either(*own, had);
    }
}

void layers_save(struct layers_unit *unit, struct layers_play play, bool service) {
    const struct layers_unit before = *unit;
    struct layers_saved *saved = &unit->saved;
    bool calibrates_mode = false;

    for (int control = 0;
         shows_unsaved(&before, play) && control < (service ? L_CONTROLS : L_V_FOCUS); control++) {
        int value = *unsaved_of(unit, play.source, control),
            *offset = &saved->offsets[play.source][control];

        if (goes_to_title(play, control)) {
            save_in_title(unit, &before, play, control);
        } else if (value == NONE) {
            continue;
        } else if (unit->sealed && !service) {
            *offset = value == calibrated(&before, play.source, control)
                          ? NONE
                          : value - calibrated(&before, play.source, control);
        } else if (is_shared_b_plus(play.source, control)) {
            saved->b_plus_of_modes = value;
        } else {
            saved->calibration[play.source][control] = value;
            *offset = NONE;
            calibrates_mode = play.source != L_PLAIN;
            saved->by_service[play.source] |= calibrates_mode && layers_is_service(control);
        }
    }
    if (calibrates_mode)
        hold_picture(unit, &before, play.source);
    layers_revert(unit, play, service);
}

void layers_reset(struct layers_unit *unit, struct layers_play play, bool service) {
    struct layers_saved *saved = &unit->saved;
    bool only_offsets = unit->sealed && !service;
    bool wholly = service || (play.source != L_PLAIN && !saved->by_service[play.source]);

    layers_revert(unit, play, service);
    if (play.title != NONE)
        clear_rows(&saved->title[play.title], 1);
    if (play.title == NONE || only_offsets)
        clear_rows(&saved->offsets[play.source], 1);
    if (play.title != NONE || only_offsets)
        return;
    clear(saved->calibration[play.source], (wholly ? L_CONTROLS : L_V_FOCUS) * sizeof(int));
    saved->by_service[play.source] &= !wholly;
}

void layers_forget_mode(struct layers_unit *unit, int source) {
    clear_rows(&unit->saved.calibration[source], 1);
    clear_rows(&unit->saved.offsets[source], 1);
    clear_rows(&unit->unsaved[source], 1);
    unit->saved.by_service[source] = false;
}

void layers_forget_title(struct layers_unit *unit, int title) {
    clear_rows(&unit->saved.title[title], 1);
    clear_rows(&unit->unsaved_title[title], 1);
}
