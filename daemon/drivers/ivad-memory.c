/* The iMac's EEPROM: where its calibration lies, and how to tell it from anything else. */
#include <stdarg.h>
#include <stdio.h>

#include "drivers/ivad-memory.h"

#define BLOCKS 3
#define BLOCK_SIZE 6

/* Ten pairs of a lowest and a highest value. An eMac has its fourth and fifth blocks here. */
#define PAIRS_OFFSET 0x12
#define PAIRS 10

#define DRIVES_OFFSET 0x28
#define CUTOFFS_OFFSET 0x2b

#define EMAC_POWER 0x09

static const struct memory_value values[] = {
    {0, IVAD_H_POSITION, true},
    {1, IVAD_WIDTH, true},
    {2, IVAD_V_POSITION, true},
    {3, IVAD_HEIGHT, true},
    {4, IVAD_KEYSTONE, true},
    {5, IVAD_PINCUSHION, true},
    {0x26, IVAD_CONTRAST},
    {0x27, IVAD_BRIGHTNESS},
    {DRIVES_OFFSET, IVAD_RED_DRIVE},
    {DRIVES_OFFSET + 1, IVAD_GREEN_DRIVE},
    {DRIVES_OFFSET + 2, IVAD_BLUE_DRIVE},
    {CUTOFFS_OFFSET, IVAD_RED_CUTOFF},
    {CUTOFFS_OFFSET + 1, IVAD_GREEN_CUTOFF},
    {CUTOFFS_OFFSET + 2, IVAD_BLUE_CUTOFF},
    {0x2e, IVAD_S_CORRECTION},
    {0x2f, IVAD_PIN_BALANCE},
    {0x30, IVAD_PARALLELOGRAM},
    {0x31, IVAD_ROTATION},
};

static bool all_alike(const uint8_t *bytes, size_t count, size_t size) {
    for (size_t i = size; i < count * size; i++)
        if (bytes[i] != bytes[i - size])
            return false;
    return true;
}

static bool has_pairs(const uint8_t *bytes) {
    for (const uint8_t *pair = bytes + PAIRS_OFFSET; pair < bytes + PAIRS_OFFSET + 2L * PAIRS;
         pair += 2)
        if (pair[0] >= pair[1])
            return false;
    return true;
}

/* Width and V position run from 00 to 7F, and the other four from 80 to FF. */
static int find_bad_geometry(const uint8_t *bytes) {
    for (int offset = 0; offset < BLOCKS * BLOCK_SIZE; offset++) {
        unsigned reg = values[offset % BLOCK_SIZE].reg;

        if ((bytes[offset] < 0x80) != (reg == IVAD_WIDTH || reg == IVAD_V_POSITION))
            return offset;
    }
    return -1;
}

/* A unit that was aligned has other values for each mode, and for each gun. */
static const char *what_is_alike(const uint8_t *bytes) {
    bool modes = all_alike(bytes, BLOCKS, BLOCK_SIZE);
    bool guns = all_alike(bytes + DRIVES_OFFSET, 3, 1) && all_alike(bytes + CUTOFFS_OFFSET, 3, 1);

    if (modes)
        return guns ? "modes, and all three colours," : "modes";
    return guns ? "colours" : NULL;
}

/* Returns false. */
static PRINTF(2, 3) bool say(char remark[MEMORY_REMARK_SIZE], const char *format, ...) {
    va_list args;

    va_start(args, format);
    vsnprintf(remark, MEMORY_REMARK_SIZE, format, args);
    va_end(args);
    return false;
}

static bool judge(const uint8_t *bytes, char remark[MEMORY_REMARK_SIZE]) {
    uint8_t power = bytes[IVAD_POWER_OFFSET];
    int bad = find_bad_geometry(bytes);

    if (all_alike(bytes, IVAD_MEMORY_SIZE, 1))
        return say(remark, "The EEPROM is blank: each byte reads %02X.", *bytes);
    if (power == EMAC_POWER)
        return say(remark, "The EEPROM is an eMac's, whose board has other registers. Only the "
                           "slot-loading iMac G3 can be driven.");
    if (!has_pairs(bytes))
        return say(remark, "The EEPROM is damaged, or is an eMac's or another machine's: it lacks "
                           "the iMac G3's table of ranges.");
    if (power == 0x00 || power == 0xff)
        bad = IVAD_POWER_OFFSET;
    if (bad >= 0)
        return say(remark, "The EEPROM is damaged: no iMac G3 has %02X at offset %02X.", bytes[bad],
                   bad);

    *remark = '\0';
    if (what_is_alike(bytes))
        say(remark,
            "The EEPROM looks uncalibrated: all three %s have the same values. Adjust the picture "
            "by eye, and save it.",
            what_is_alike(bytes));
    return true;
}

const struct factory_memory ivad_memory = {
    .address = 0x53,
    .size = IVAD_MEMORY_SIZE,
    .read_size = 10,
    .read_gap_msec = 30, /* one builder's board needed that */
    .block_size = BLOCK_SIZE,
    .values = values,
    .n_values = COUNT_OF(values),
    .judge = judge,
};
