/*
 * The TA1270's bit map is rebuilt from a damaged scan, and no other variant of it is known. These
 * checks sample it; a board file can swap any bits that turn out to be elsewhere.
 */
#include "drivers/ambiguities.h"

/* clang-format off */
#define DAC(key, title, pin)                                                        \
    {key, title, pin, DANGER_PINS,                                                  \
     .steps = {{"It is set to low. Is the pin low?", .settings = {{key, 0}}},       \
               {"It is set to high. Has the pin risen?", .settings = {{key, 1}}}},  \
     .variants = {{"normal"}},                                                      \
     .advice = "The bit is elsewhere in its register. See decoder_swaps in board-file.md."}

const struct ambiguity ta1270_ambiguities[] = {
    DAC("decoder_dac1", "The decoder's DAC 1", "pin 39 (DAC1)"),
    DAC("decoder_dac2", "The decoder's DAC 2", "pin 38 (DAC2)"),
    {0},
};
/* clang-format on */
