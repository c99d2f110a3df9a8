#include "cp2112.h"

#include <endian.h>
#include <errno.h>
#include <linux/hid.h>

/* The feature reports that the kernel's driver uses. Each begins with its number. */
enum {
    REPORT_DIRECTIONS = 0x02,
    REPORT_LEVELS = 0x03,
    REPORT_LATCH = 0x04,
    REPORT_VERSION = 0x05,
    REPORT_BUS_SETTINGS = 0x06,
    REPORT_LOCKS = 0x20,
};

enum {
    PART_NUMBER = 0x0c,
    REVISION = 2,
    BUS_SETTINGS_SIZE = 14,
};

static int get_report(const struct cp2112 *chip, const struct usb_ctrlrequest *request,
                      uint8_t *data) {
    uint8_t report[BUS_SETTINGS_SIZE] = {le16toh(request->wValue) & 0xff};

    switch (report[0]) {
    case REPORT_DIRECTIONS:
        report[1] = chip->outputs;
        break;
    case REPORT_LEVELS:
        report[1] = (chip->latch & chip->outputs) | (chip->applied & ~chip->outputs);
        break;
    case REPORT_VERSION:
        report[1] = PART_NUMBER;
        report[2] = REVISION;
        break;
    case REPORT_BUS_SETTINGS:
    case REPORT_LOCKS:
        break;
    default:
        return -EPIPE;
    }
    return usb_answer(request, data, report, sizeof(report));
}

static int set_report(struct cp2112 *chip, const uint8_t *report, int size) {
    if (size < 3)
        return -EPIPE;

    /* Only an output takes a level. */
    uint8_t chosen = report[2] & chip->outputs;

    if (report[0] == REPORT_DIRECTIONS)
        chip->outputs = report[1];
    else if (report[0] == REPORT_LATCH)
        chip->latch = (chip->latch & ~chosen) | (report[1] & chosen);
    else if (report[0] != REPORT_BUS_SETTINGS)
        return -EPIPE;
    return size;
}

static int handle(void *device, const struct usb_ctrlrequest *request, uint8_t *data) {
    if (request->bRequest == HID_REQ_GET_REPORT)
        return get_report(device, request, data);
    if (request->bRequest == HID_REQ_SET_REPORT)
        return set_report(device, data, le16toh(request->wLength));
    return -EPIPE;
}

const char *cp2112_levels(const struct cp2112 *chip, char buffer[static CP2112_LINES + 1]) {
    for (unsigned i = 0; i < CP2112_LINES; i++)
        buffer[i] = "-01"[chip->outputs >> i & 1 ? 1 + (chip->latch >> i & 1) : 0];
    buffer[CP2112_LINES] = '\0';
    return buffer;
}

const struct usb_model cp2112_model = {
    .vendor = 0x10c4, .product = 0xea90, .hid = true, .handle = handle};
