/* Where the TA1318's datasheets are silent, or disagree with themselves. */
#include "drivers/ambiguities.h"

/* clang-format off */
const struct ambiguity ta1318_ambiguities[] = {
    /* The bus text swaps the pins that the pin tables give. */
    {"sync_dac_pins", "Which pin is DAC 1", "pin 25 of the AF, or 20 of the NG (DAC1)", DANGER_PINS,
     .settings = {{"sync_dac2", 0}},
     .steps = {{"Both DACs are at code 0. Is the pin at about 1 V?", TEST_PREMISE,
                .settings = {{"sync_dac1", 0}}},
               {"DAC 1 is at code 2. Is the pin at about 5 V?", .settings = {{"sync_dac1", 2}}}},
     .variants = {{"normal"}, {"swapped", {{0x01, 0xc0, 0x30}, {0x01, 0x30, 0xc0}}}}},

    /* The bus text says that 1 pulls it low, and the electrical table suggests the reverse. */
    {"sync_dac3", "The sense of DAC 3",
     "pin 30 of the AF, or 24 of the NG (DAC3), an open collector that needs its pull-up",
     DANGER_PINS,
     .steps = {{"It is set to low. Is the pin below 0.7 V?", .settings = {{"sync_dac3", 1}}},
               {"It is set to open. Has the pin risen?", .settings = {{"sync_dac3", 0}}}},
     .variants = {{"normal"}, {"inverted", {{0x01, 0x08, 0x08, .inverted = true}}}}},

    {"hd_in", "Whether the idle input is idle", NULL, DANGER_NO_PICTURE,
     .steps = {{"Reading HD-IN.", TEST_IDLE_INPUT},
               {"The chip reports a signal on the board file's idle_input. Probe that input. Is "
                "it free of pulses and noise?", .only = VARIANT(1)}},
     .variants = {{"normal"},
                  {"stuck", .quirks = QUIRK_HD_IN_STUCK, .last_resort = true,
                   .advice = "rasterd can no longer notice a signal on the idle input. See that "
                             "none ever gets there."}},
     .advice = "Take the signal off that input, or set sync.idle_input to one that nothing feeds."},

    /* The acknowledge of the second byte arms it, and a master gives that only to read a third. */
    {"counter_read", "Whether a read arms the counter", NULL, DANGER_NO_PICTURE,
     .steps = {{"Connect a source to the selected input, with separate H and V sync if that is "
                "hd3. Is it connected?", TEST_SETUP},
               {"Reading the counter.", TEST_COUNTS}},
     .variants = {{"2-byte"}, {"3-byte", .quirks = QUIRK_LONG_READ}},
     .advice = "Check that the source's V sync arrives, and that its pulses are at most 400 µs."},

    {"composite_on_hd3", "Whether composite sync on HD3 is counted", NULL,
     DANGER_ONE_KIND_OF_SOURCE, .needs = "counter_read", .input = INPUT_HD3,
     .steps = {{"Connect composite sync to HD3, and nothing to VD3. Is it connected?", TEST_SETUP},
               {"Reading the counter.", TEST_COUNTS}},
     .variants = {{"counted"},
                  {"not-counted", .quirks = QUIRK_COMPOSITE_UNCOUNTED, .last_resort = true,
                   .advice = "Connect composite sync to sync1 or sync2, or put a sync separator "
                             "before hd3."}}},
    {0},
};
/* clang-format on */
