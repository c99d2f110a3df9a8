#include "display/counter.h"

#include <limits.h>

/* Reads must be more than 60 ms and more than three fields apart. */
#define INTERVAL_MIN_USEC (61 * USEC_PER_MSEC)
#define FIELDS_APART 3

/* What an early read returns is not stated. While readings disagree the source may be slow, so
 * wait as for the slowest that can be counted. */
#define MISSES_FOR_PATIENCE 4
#define INTERVAL_PATIENT_USEC (186 * USEC_PER_MSEC)

#define AGREEING_READINGS 2
#define EMPTY_READINGS 3
#define SILENT_READINGS 6 /* enough to include some at the patient pace */

void counter_init(struct counter *counter, struct ta1318 *chip, uint64_t now_usec) {
    /* Whoever had the bus before may have read just now. */
    *counter =
        (struct counter){.chip = chip, .read_usec = now_usec, .interval_usec = INTERVAL_MIN_USEC};
}

void counter_restart(struct counter *counter) {
    counter->run.n = counter->interrupted.n = 0;
    counter->silent = counter->empty = counter->heard = 0;
}

uint64_t counter_due(const struct counter *counter) {
    bool patient = counter->misses >= MISSES_FOR_PATIENCE;

    return counter->read_usec + (patient ? INTERVAL_PATIENT_USEC : counter->interval_usec);
}

static uint64_t three_fields_usec(const struct counter *counter, double v_count) {
    double v_hz = ta1318_v_hz(counter->chip->route.setting.mode, v_count);

    return (uint64_t)(FIELDS_APART * (double)USEC_PER_SEC / v_hz);
}

static void count_up(unsigned *count) {
    *count += *count < UINT_MAX;
}

/* Early reads can agree by chance. So unless it came at the patient pace, an agreement takes back
 * only as many misses as it needs readings. */
static void take_back_misses(struct counter *counter, unsigned agreeing) {
    bool patient = counter->misses > MISSES_FOR_PATIENCE; /* this reading is counted already */

    counter->misses -= patient ? counter->misses : MIN(agreeing, counter->misses);
}

/* One stray reading does not end a run: the next may take it up again. */
static void extend_run(struct counter *counter, const struct sample *sample) {
    struct tally resumed = counter->interrupted, run = counter->run;

    counter->interrupted.n = 0;
    if (tally_add(&counter->run, sample->h, sample->v))
        return;
    if (resumed.n && tally_add(&resumed, sample->h, sample->v)) {
        counter->run = resumed;
    } else {
        counter->interrupted = run;
        counter->odd_readings++;
    }
}

static void note_signal(struct counter *counter, const struct sample *sample) {
    uint64_t needed;

    extend_run(counter, sample);
    if (counter->run.n < (sample->kind == COUNT_AT_TOP ? TA1318_TOP_PERSISTS : AGREEING_READINGS))
        return;

    /* A locked PLL's time base follows its source, so it may only lengthen what parking found. */
    needed = three_fields_usec(counter, (counter->run.v.low + 1) * (1 + TA1318_DRIFT));
    counter->interval_usec =
        MAX(needed, ta1318_parked(counter->chip) ? INTERVAL_MIN_USEC : counter->interval_usec);
    take_back_misses(counter, AGREEING_READINGS);
}

static void note_silence(struct counter *counter, const struct sample *sample) {
    counter->heard = 0;
    count_up(&counter->silent);
    if (counter->silent >= 2)
        counter->run.n = counter->interrupted.n = 0;

    /* The false pairs are no proof of an empty input: an early read may give them too. */
    if (sample->v >= TA1318_V_COUNT_MIN)
        return;
    count_up(&counter->empty);
    if (counter->empty >= EMPTY_READINGS) {
        counter->interval_usec = INTERVAL_MIN_USEC;
        take_back_misses(counter, EMPTY_READINGS);
    }
}

bool counter_no_signal(const struct counter *counter) {
    return counter->empty >= EMPTY_READINGS || counter->silent >= SILENT_READINGS;
}

static void note(struct counter *counter, const struct sample *sample) {
    count_up(&counter->misses);
    if (sample->kind == COUNT_SILENT) {
        note_silence(counter, sample);
        return;
    }
    count_up(&counter->heard);
    counter->empty = 0;
    if (sample->kind == COUNT_INVALID) {
        counter->odd_readings++;
        return;
    }
    counter->silent = 0;
    note_signal(counter, sample);
}

int counter_read(struct counter *counter, struct sample *ret) {
    struct ta1318_reading reading;
    uint64_t previous_usec = counter->read_usec;
    int r = ta1318_read(counter->chip, &reading);

    counter->read_usec = device_now(&counter->chip->device);
    counter->was_reset = r >= 0 && reading.power_on && counter->readings > 0;
    if (r < 0)
        return r;
    counter->readings++;
    if (reading.unsettled)
        return 0;

    *ret = (struct sample){
        .kind = ta1318_count_kind(reading.h, reading.v),
        .h = MIN(reading.h, TA1318_H_COUNT_TOP),
        .v = reading.v,
        .pll_has_signal = reading.pll_has_signal,
    };

    if (ta1318_parked(counter->chip) && reading.pll_has_signal) {
        /* The idle input is not idle, so the time base may be dragged. */
        count_up(&counter->park_busy);
        ret->kind = COUNT_INVALID;
        return 1;
    }
    counter->park_busy = 0;

    /* A count that says that its own read came too early cannot be trusted. */
    if (ret->kind != COUNT_SILENT && ret->kind != COUNT_INVALID &&
        three_fields_usec(counter, (ret->v - 1) * (1 - TA1318_DRIFT)) >
            counter->read_usec - previous_usec)
        ret->kind = COUNT_INVALID;

    note(counter, ret);
    return 1;
}
