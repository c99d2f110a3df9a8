/* Figures for diagnosis, from what the display has already seen. */
#include <string.h>

#include "display/internal.h"

/* Fills a list of facts, and ends it. */
#define SET_FACTS(list, ...)                                                     \
    do {                                                                         \
        const struct display_fact facts_[DISPLAY_FACTS_MAX + 1] = {__VA_ARGS__}; \
        memcpy(list, facts_, sizeof(facts_));                                    \
    } while (0)

void display_counters(const struct display *d, struct display_fact ret[DISPLAY_FACTS_MAX + 1]) {
    uint64_t transfers = 0, errors = 0, resets = 0;

    for (int role = 0; role < ROLES; role++) {
        const struct device *device = d->outputs.devices[role];

        transfers += device ? device->transfers : 0;
        errors += device ? device->errors : 0;
        resets += device ? device->resets : 0;
    }
    SET_FACTS(ret, {"format_changes", d->totals.pictures}, {"lock_losses", d->totals.lock_losses},
              {"x_ray_trips", d->totals.x_ray_trips}, {"bus_faults", d->totals.bus_faults},
              {"transfers", transfers}, {"transfer_errors", errors}, {"chip_resets", resets},
              {"readings", d->counter.readings}, {"odd_readings", d->counter.odd_readings});
}

static void sync_fields(const struct display *d, struct chip_report *report) {
    struct ta1318_reading s = ta1318_decode(report->status);

    SET_FACTS(report->fields, {"power_on", s.power_on}, {"pll_has_signal", s.pll_has_signal},
              {"h_count", s.h}, {"v_count", s.v}, {"parked", ta1318_parked(&d->outputs.sync)},
              {"pass_through", d->outputs.sync.route.pass_through});
}

static void deflection_fields(const struct display *d, struct chip_report *report) {
    struct s1d2512_status s = s1d2512_decode(report->status[0]);

    SET_FACTS(report->fields, {"h_locked", s.h_locked}, {"v_locked", s.v_locked},
              {"x_ray", s.x_ray}, {"h_negative", s.h_negative}, {"v_negative", s.v_negative},
              {"v_extracted", s.v_extracted}, {"h_present", s.h_present},
              {"v_present", s.v_present}, {"drive", d->drive});
}

static void decoder_fields(const struct display *d, struct chip_report *report) {
    struct ta1270_status s = ta1270_decode(report->status);

    SET_FACTS(report->fields, {"power_on", s.power_on}, {"system", s.system},
              {"crystal", s.crystal}, {"is_60_hz", s.is_60_hz}, {"standard", s.standard},
              {"h_locked", s.h_locked}, {"noisy", s.noisy}, {"chroma_ok", s.chroma_ok},
              {"luma_ok", s.luma_ok});
}

void display_chip_report(const struct display *d, enum chip_role role, struct chip_report *ret) {
    static void (*const fields[ROLES])(const struct display *, struct chip_report *) = {
        [ROLE_SYNC] = sync_fields,
        [ROLE_DEFLECTION] = deflection_fields,
        [ROLE_DECODER] = decoder_fields,
    };
    const struct device *device = d->outputs.devices[role];

    *ret = (struct chip_report){
        .answers = device->transfers > device->errors && !device_failing(device),
        .last_error = device->last_error,
        .transfers = device->transfers,
        .errors = device->errors,
        .resets = device->resets,
    };
    for (unsigned reg = 0; reg < COUNT_OF(ret->registers); reg++)
        ret->registers[reg] = device->known >> reg & 1 ? device->have[reg] : VALUE_UNSET;
    memcpy(ret->status, device->status, sizeof(ret->status));
    /* A status that was never read would decode as a chip in perfect lock. */
    if (ret->answers)
        fields[role](d, ret);
}

const char *display_warning(const struct display *d, size_t index) {
    const struct protection *protection = &d->protection;

    if (protection->locked_out && !protection->lockout_stored && index-- == 0)
        return "The X-ray lockout could not be stored, so a power cut would end it. Mend the state "
               "folder.";
    if (d->decoder.dead && !protection->bus_dead && index-- == 0)
        return "The ta1270 does not answer. Check its power, the wiring, and the address in the "
               "board file.";
    if (d->park_input != d->board->idle_input && index == 0)
        return "The board file's idle_input carried a signal, so the PLL parks on another input.";
    return NULL;
}
