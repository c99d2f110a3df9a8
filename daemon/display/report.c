/* Figures for diagnosis, from what the display has already seen. */
#include <string.h>

#include "display/internal.h"

/* Fills a list of facts, and ends it. */
#define SET_FACTS(list, ...)                                     \
    do {                                                         \
        const struct fact facts_[FACTS_MAX + 1] = {__VA_ARGS__}; \
        memcpy(list, facts_, sizeof(facts_));                    \
    } while (0)

static void count(const struct display *d, struct fact ret[FACTS_MAX + 1]) {
    uint64_t transfers = 0, errors = 0, resets = 0;

    for (int role = 0; role < ROLES; role++) {
        const struct device *device = d->gate.devices[role];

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
    struct sync_reading s = d->gate.sync.driver->decode(report->status);

    SET_FACTS(report->fields, {"power_on", s.power_on}, {"pll_has_signal", s.pll_has_signal},
              {"h_count", s.h}, {"v_count", s.v}, {"parked", sync_parked(&d->gate.sync)},
              {"pass_through", d->gate.sync.route.pass_through});
}

static void deflection_fields(const struct display *d, struct chip_report *report) {
    struct deflection_status s = d->gate.deflection.driver->decode(report->status);

    SET_FACTS(report->fields, {"h_locked", s.h_locked}, {"v_locked", s.v_locked},
              {"x_ray", s.x_ray}, {"h_negative", s.h_negative}, {"v_negative", s.v_negative},
              {"v_extracted", s.v_extracted}, {"h_present", s.h_present},
              {"v_present", s.v_present}, {"drive", now_in(d)->drive});
}

static void decoder_fields(const struct display *d, struct chip_report *report) {
    struct decoder_status s = d->gate.decoder.type->decoder->decode(&d->gate.decoder);

    SET_FACTS(report->fields, {"power_on", s.power_on}, {"system", s.source.system},
              {"crystal", s.source.crystal}, {"is_60_hz", s.source.is_60_hz},
              {"standard", s.source.standard}, {"h_locked", s.source.h_locked},
              {"noisy", s.checks.noisy}, {"chroma_ok", s.checks.chroma_ok},
              {"luma_ok", s.checks.luma_ok});
}

static void report_chip(const struct display *d, enum chip_role role, struct chip_report *ret) {
    static void (*const fields[ROLES])(const struct display *, struct chip_report *) = {
        [ROLE_SYNC] = sync_fields,
        [ROLE_DEFLECTION] = deflection_fields,
        [ROLE_DECODER] = decoder_fields,
    };
    const struct device *device = d->gate.devices[role];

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

void display_diagnose(const struct display *d, struct diagnosis *ret) {
    count(d, ret->counters);
    for (enum chip_role role = 0; role < ROLES; role++)
        if (has(d, role))
            report_chip(d, role, &ret->chips[role]);
}
