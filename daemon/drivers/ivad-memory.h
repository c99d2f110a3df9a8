/* The iMac's registers, and the factory memory that holds their values. */
#pragma once

#include "chips/memory.h"

enum ivad_register {
    IVAD_CONTRAST,
    IVAD_RED_DRIVE,
    IVAD_GREEN_DRIVE,
    IVAD_BLUE_DRIVE,
    IVAD_RED_CUTOFF,
    IVAD_GREEN_CUTOFF,
    IVAD_BLUE_CUTOFF,
    IVAD_H_POSITION,
    IVAD_HEIGHT,
    IVAD_V_POSITION,
    IVAD_S_CORRECTION,
    IVAD_KEYSTONE,
    IVAD_PINCUSHION,
    IVAD_WIDTH,
    IVAD_PIN_BALANCE,
    IVAD_PARALLELOGRAM,
    IVAD_UNKNOWN,
    IVAD_BRIGHTNESS,
    IVAD_ROTATION,
    IVAD_POWER,
    IVAD_REGISTERS
};

/* Offsets in the EEPROM. */
#define IVAD_UNKNOWN_OFFSET 0x32
#define IVAD_POWER_OFFSET 0x33
#define IVAD_MEMORY_SIZE 0x5c /* as much as Apple's firmware reads */

/* Of Apple's ranges. */
#define IVAD_CONTRAST_MIN 0xb5
#define IVAD_BRIGHTNESS_MAX 0x0a

extern const struct factory_memory ivad_memory;
