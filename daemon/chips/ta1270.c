#include "chips/ta1270.h"

enum {
    STATUS_POWER_ON = 0x80,
    STATUS_SYSTEM = 0x60,
    STATUS_CRYSTAL = 0x18,
    /* In the first byte */
    STATUS_60_HZ = 0x04,
    STATUS_STANDARD = 0x02,
    STATUS_H_UNLOCKED = 0x01,
    /* In the second */
    STATUS_NOISY = 0x04,
    STATUS_CHROMA_OK = 0x02,
    STATUS_LUMA_OK = 0x01,
};

enum {
    SYSTEM_NONE,
    SYSTEM_SECAM,
    SYSTEM_PAL,
    SYSTEM_NTSC
};
enum {
    CRYSTAL_NONE,
    CRYSTAL_443_OR_N,
    CRYSTAL_M,
    CRYSTAL_358
};

/* The COLOR SYSTEM field, and those of its codes that say which crystal the first socket has. */
#define REG_COLOR_MODE 0x03
#define COLOR_MODE_MASK 0x07
#define MODE_PAL_N 5
#define MODE_TRINORMA 7

static enum color_system color_system(uint8_t system, uint8_t crystal) {
    switch (system) {
    case SYSTEM_SECAM:
        return COLOR_SECAM;
    case SYSTEM_PAL:
        return crystal == CRYSTAL_M || crystal == CRYSTAL_358 ? COLOR_PAL_M : COLOR_PAL;
    case SYSTEM_NTSC:
        return crystal == CRYSTAL_443_OR_N ? COLOR_NTSC_443 : COLOR_NTSC;
    default:
        return COLOR_MONOCHROME;
    }
}

struct ta1270_status ta1270_decode(const uint8_t status[2]) {
    uint8_t system = (status[0] & STATUS_SYSTEM) >> __builtin_ctz(STATUS_SYSTEM);
    uint8_t crystal = (status[0] & STATUS_CRYSTAL) >> __builtin_ctz(STATUS_CRYSTAL);

    return (struct ta1270_status){
        .power_on = status[0] & STATUS_POWER_ON,
        .h_locked = !(status[0] & STATUS_H_UNLOCKED),
        .is_60_hz = status[0] & STATUS_60_HZ,
        .standard = status[0] & STATUS_STANDARD,
        .noisy = status[1] & STATUS_NOISY,
        .luma_ok = status[1] & STATUS_LUMA_OK,
        .chroma_ok = status[1] & STATUS_CHROMA_OK,
        .system = system,
        .crystal = crystal,
        .color_system = color_system(system, crystal),
    };
}

int ta1270_read(struct device *device, struct ta1270_status *ret) {
    int mode = device->want[REG_COLOR_MODE] & COLOR_MODE_MASK;
    int r = device_read(device, false);

    if (r < 0) {
        device_forget(device);
        return r;
    }
    *ret = ta1270_decode(device->status);
    if (ret->power_on)
        device_forget(device);

    /* One code stands for the 4.43 MHz and the PAL-N crystal; the mode says which is in use. */
    if (ret->color_system == COLOR_PAL && (mode == MODE_PAL_N || mode == MODE_TRINORMA))
        ret->color_system = COLOR_PAL_N;
    return 0;
}
