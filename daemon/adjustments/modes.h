/* A source's calibration: what its format is given, and over that its mode's own, or else one that
 * is fitted from the nearest mode that has one. Nothing here allocates. */
#pragma once

#include "adjustments/serving.h"
#include "board/factory.h"

/* Whether the announced mode is the source, and not only its format. */
static inline bool serving_is_mode(const struct serving *serving) {
    return serving->ledger->catalog->board->fit && serving->channel == CHANNEL_MAIN &&
           serving->source.mode.h_hz > 0;
}

struct calibrated {
    const struct profile *profile; /* the one to show for it, or NULL */
    struct stated stated;
    struct values unfitted;  /* of each control that fit moved: the code that it started from */
    struct mode fitted_from; /* all 0 if nothing was taken from another mode */
};

/* `factory` may be NULL, here and below. */
void serving_calibrated(const struct serving *serving, const struct factory *factory,
                        struct calibrated *ret);

/* The codes that a source would have with no more than this profile, which may be NULL. */
struct values serving_from_files(const struct serving *serving, const struct factory *factory,
                                 const struct profile *profile);

/* What a mode has to hold for it to keep this picture whatever is saved elsewhere: the fitted
 * controls, and each other that does not come from the files. */
struct values mode_values_to_hold(const struct serving *serving, const struct factory *factory,
                                  const struct calibrated *calibrated);

/* Whether a mode with these values has a calibration, and so is not fitted. */
bool values_calibrate_mode(const struct board *board, const struct values *values);

/* What was saved with no modeline counts as saved on its format's standard timing. */
struct standard_calibration {
    struct mode mode;
    struct values values; /* empty if nothing is saved for it */
};

/* False past the last. */
bool standard_calibration_at(const struct ledger *ledger, const struct factory *factory,
                             size_t index, struct standard_calibration *ret);

/* The source that the host would be with this mode. */
struct source source_of_mode(const struct ledger *ledger, const struct mode *mode);
