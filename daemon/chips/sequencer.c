#include "chips/sequencer.h"

#include <assert.h>
#include <string.h>

#include "i2c/transfer.h"

#define RETRY_USEC (30 * USEC_PER_MSEC)
#define REREAD_USEC (5 * USEC_PER_SEC) /* a memory that is not good */
#define LISTEN_USEC USEC_PER_SEC       /* whether the chip is still there */

enum work {
    WORK_SEQUENCE,
    WORK_END_DEGAUSS,
    WORK_CONTROLS,
    WORK_READ_MEMORY,
    WORK_LISTEN,
    WORK_NONE,
};

static const enum tube_state ends_as[SEQUENCES] = {
    [SEQUENCE_STOP] = TUBE_ASLEEP,  [SEQUENCE_START] = TUBE_BLANK,  [SEQUENCE_SHOW] = TUBE_SHOWN,
    [SEQUENCE_BLANK] = TUBE_BLANK,  [SEQUENCE_SLEEP] = TUBE_ASLEEP, [SEQUENCE_WAKE] = TUBE_BLANK,
    [SEQUENCE_CHANGE] = TUBE_BLANK,
};

static const struct sequence_step *degauss_step(const struct sequences *sequences) {
    for (const struct sequence_step *step = sequences->steps[SEQUENCE_START]; step->action; step++)
        if (step->action == ACTION_DEGAUSS)
            return step;
    return NULL;
}

bool sequences_degauss(const struct sequences *sequences) {
    return degauss_step(sequences) != NULL;
}

void sequencer_init(struct sequencer *self, struct device *device,
                    const struct sequences *sequences, const struct factory_memory *memory,
                    const struct sequencer_options *options) {
    *self = (struct sequencer){
        .device = device,
        .sequences = sequences,
        .options = *options,
        .reader.memory = memory,
        .maybe_degaussing = sequences_degauss(sequences),
    };
}

bool sequencer_may_start(const struct sequencer *self) {
    return !self->reader.memory || self->reader.image.state == MEMORY_GOOD;
}

/* Choosing what to do */

static bool is_running(const struct sequencer *self, enum sequence_kind sequence) {
    return self->step && self->running == sequence;
}

/* The tube has to go through sleep on its way to what is wanted. */
static bool must_sleep(const struct sequencer *self) {
    return self->wanted == TUBE_ASLEEP || self->degauss_allowed || !self->warm ||
           (self->new_mode && self->options.change_asleep);
}

static unsigned pending_controls(const struct sequencer *self) {
    unsigned pending = device_pending(self->device) & device_control_registers(self->device);

    return self->tube == TUBE_SHOWN ? pending : pending & ~self->sequences->blanking_registers;
}

/* Between sequences; SEQUENCES if none is needed, or none can begin yet. */
static enum sequence_kind next_sequence(const struct sequencer *self) {
    if (!self->known)
        return SEQUENCE_STOP;
    if (self->tube == TUBE_ASLEEP) {
        if (self->wanted == TUBE_ASLEEP || !sequencer_may_start(self) || self->maybe_degaussing)
            return SEQUENCES;
        return self->started && !self->degauss_allowed && self->sequences->steps[SEQUENCE_WAKE]
                   ? SEQUENCE_WAKE
                   : SEQUENCE_START;
    }
    if (must_sleep(self))
        return self->tube == TUBE_SHOWN ? SEQUENCE_BLANK : SEQUENCE_SLEEP;
    if (self->new_mode)
        return SEQUENCE_CHANGE;
    if (self->tube == TUBE_SHOWN)
        return self->wanted == TUBE_SHOWN ? SEQUENCES : SEQUENCE_BLANK;
    return self->wanted == TUBE_SHOWN && !pending_controls(self) ? SEQUENCE_SHOW : SEQUENCES;
}

static enum work next_work(const struct sequencer *self) {
    if (self->step || next_sequence(self) != SEQUENCES)
        return WORK_SEQUENCE;
    if (self->device->reads.count)
        return WORK_LISTEN;
    if (!sequencer_may_start(self))
        return self->reader.image.state == MEMORY_UNREAD || memory_reading(&self->reader)
                   ? WORK_READ_MEMORY
                   : WORK_NONE;
    if (self->maybe_degaussing && self->tube == TUBE_ASLEEP)
        return WORK_END_DEGAUSS;
    return self->tube != TUBE_ASLEEP && pending_controls(self) ? WORK_CONTROLS : WORK_NONE;
}

bool sequencer_arrived(const struct sequencer *self) {
    return !self->step && next_sequence(self) == SEQUENCES && self->tube == self->wanted;
}

uint64_t sequencer_deadline(const struct sequencer *self) {
    if (next_work(self) != WORK_NONE)
        return self->due_usec;
    if (sequencer_may_start(self) && !self->device->type->status_size)
        return USEC_NEVER;
    return MAX(self->due_usec, self->idle_usec);
}

/* Running a sequence */

static const struct sequence_step *steps_of(const struct sequencer *self,
                                            enum sequence_kind sequence) {
    static const enum sequence_kind stand_in[SEQUENCES] = {
        [SEQUENCE_SLEEP] = SEQUENCE_STOP, [SEQUENCE_CHANGE] = SEQUENCE_BLANK};
    const struct sequence_step *const *steps = self->sequences->steps;

    return steps[sequence] ? steps[sequence] : steps[stand_in[sequence]];
}

static void begin(struct sequencer *self, enum sequence_kind sequence) {
    self->running = sequence;
    self->step = steps_of(self, sequence);
    self->checked = 0;
    if (sequence == SEQUENCE_START) {
        self->started = false;
        self->warm &= !self->degauss_allowed;
        device_forget(self->device);
    }
    if (sequence == SEQUENCE_START || sequence == SEQUENCE_WAKE || sequence == SEQUENCE_CHANGE)
        self->new_mode = false;
}

static void finish(struct sequencer *self) {
    self->step = NULL;
    self->known = true;
    self->tube = ends_as[self->running];
    self->degaussing = false;
    if (self->running == SEQUENCE_START)
        self->started = self->warm = true;
}

/* Once a degauss has begun, its other steps follow. */
static bool applies(struct sequencer *self, const struct sequence_step *step) {
    if (step->condition == IF_DEGAUSSING && self->degauss_allowed) {
        self->degauss_allowed = self->warm = false;
        self->degaussing = true;
    }
    return step->condition == IN_ANY_CASE ||
           (step->condition == IF_COLD ? !self->warm : self->degaussing);
}

static void pause_for(struct sequencer *self, uint64_t usec) {
    self->due_usec = device_now(self->device) + usec;
    self->idle_usec = self->due_usec + (sequencer_may_start(self) ? LISTEN_USEC : REREAD_USEC);
}

static int write_byte(struct sequencer *self, uint8_t reg, uint8_t byte) {
    return device_write(self->device, reg, &byte, 1);
}

static int write_controls(struct sequencer *self, uint8_t reg) {
    const struct sequence_step *degauss = degauss_step(self->sequences);
    int r = write_byte(self, reg, self->device->want[reg]);

    if (r >= 0 && degauss && reg == degauss->reg)
        self->maybe_degaussing = false;
    return r;
}

/* A write that failed may still have arrived, so the start goes on as if it had. */
static void degauss(struct sequencer *self, const struct sequence_step *step) {
    self->maybe_degaussing = true;
    device_write_once(self->device, step->reg, step->value);
}

/* Returns whether there is more to read. Other bytes mean that the unit may be another one. A read
 * that fails says nothing, and the bytes that are kept were read twice. */
static bool check_memory(struct sequencer *self, const struct sequence_step *step) {
    const struct factory_memory *memory = self->reader.memory;
    unsigned offset = step->reg + self->checked;
    size_t size = MIN(memory->read_size, step->value - self->checked);
    uint8_t bytes[MEMORY_SIZE_MAX];

    if (i2c_fetch(self->device->bus, memory->address, offset, bytes, size) >= 0 &&
        memcmp(bytes, self->reader.image.bytes + offset, size) != 0) {
        sequencer_lose_track(self);
        return true;
    }
    self->checked = self->checked + size < step->value ? self->checked + size : 0;
    return self->checked > 0;
}

/* Returns 1 if the step is not done yet. */
static int act(struct sequencer *self, const struct sequence_step *step) {
    switch (step->action) {
    case ACTION_READ_STATUS:
        return device_read(self->device, true);
    case ACTION_WRITE:
        return write_byte(self, step->reg, step->value);
    case ACTION_DEGAUSS:
        degauss(self, step);
        return 0;
    case ACTION_WRITE_MEMORY:
        return write_byte(self, step->reg, self->reader.image.bytes[step->value]);
    case ACTION_WRITE_CONTROLS:
    case ACTION_UPDATE:
        return write_controls(self, step->reg);
    case ACTION_CHECK_MEMORY:
        return check_memory(self, step);
    default:
        return 0;
    }
}

static bool is_needless(struct sequencer *self, const struct sequence_step *step) {
    return !applies(self, step) ||
           (step->action == ACTION_UPDATE && !(device_pending(self->device) >> step->reg & 1));
}

static int run_sequence(struct sequencer *self) {
    if (!self->step)
        begin(self, next_sequence(self));
    while (self->step->action && is_needless(self, self->step))
        self->step++;

    const struct sequence_step *step = self->step;
    int r = act(self, step);

    if (r < 0)
        return r;
    pause_for(self, USEC_PER_MSEC * (step->named_wait ? self->options.waits_msec[step->named_wait]
                                                      : step->wait_msec));
    /* A named wait is part of its sequence, so the tube has not arrived until that is over. */
    if (r == 0 && (!step->action || (!(++self->step)->action && !step->named_wait)))
        finish(self);
    return 0;
}

static void read_memory(struct sequencer *self) {
    memory_read_next(&self->reader, self->device->bus);
    pause_for(self, self->reader.memory->read_gap_msec * USEC_PER_MSEC);
}

static int work(struct sequencer *self, enum work kind) {
    int r;

    if (kind == WORK_NONE)
        kind = sequencer_may_start(self) ? WORK_LISTEN : WORK_READ_MEMORY;
    if (kind == WORK_SEQUENCE)
        return run_sequence(self);
    if (kind == WORK_READ_MEMORY) {
        read_memory(self);
        return 0;
    }
    if (kind == WORK_LISTEN)
        r = device_read(self->device, true);
    else if (kind == WORK_END_DEGAUSS)
        r = write_controls(self, degauss_step(self->sequences)->reg);
    else
        r = write_controls(self, __builtin_ctz(pending_controls(self)));
    if (r >= 0)
        pause_for(self, kind == WORK_LISTEN ? 0 : self->sequences->pace_msec * USEC_PER_MSEC);
    return r;
}

int sequencer_step(struct sequencer *self) {
    int r;

    if (device_now(self->device) < sequencer_deadline(self))
        return 0;
    r = work(self, next_work(self));
    if (r < 0)
        self->due_usec = self->idle_usec = device_now(self->device) + RETRY_USEC;
    return r;
}

/* Requests */

static bool is_rising(const struct sequencer *self) {
    return is_running(self, SEQUENCE_START) || is_running(self, SEQUENCE_WAKE) ||
           is_running(self, SEQUENCE_SHOW) || is_running(self, SEQUENCE_CHANGE);
}

/* A start or a wake may have stopped anywhere, so the tube must sleep before it is used again. */
static void break_off(struct sequencer *self) {
    self->known = !is_running(self, SEQUENCE_START);
    self->degaussing = false;
    self->due_usec = 0;
    begin(self, !self->known                      ? SEQUENCE_STOP
                : is_running(self, SEQUENCE_WAKE) ? SEQUENCE_SLEEP
                                                  : SEQUENCE_BLANK);
}

/* The picture goes at once, whatever the pace. */
static void hurry(struct sequencer *self) {
    if (is_running(self, SEQUENCE_SHOW))
        break_off(self);
    else if (!self->step && self->known && self->tube == TUBE_SHOWN)
        self->due_usec = 0;
}

void sequencer_want(struct sequencer *self, enum tube_state tube) {
    bool falls = tube < self->wanted;

    self->wanted = tube;
    if (tube == TUBE_ASLEEP)
        self->degauss_allowed = false;
    if (falls && tube == TUBE_ASLEEP && is_rising(self))
        break_off(self);
    else if (falls)
        hurry(self);
}

void sequencer_change_mode(struct sequencer *self) {
    self->new_mode = true;
    hurry(self);
}

void sequencer_degauss(struct sequencer *self) {
    self->degauss_allowed = self->wanted != TUBE_ASLEEP && sequences_degauss(self->sequences);
}

void sequencer_forget(struct sequencer *self) {
    self->started = false;
}

void sequencer_lose_supply(struct sequencer *self) {
    self->started = self->warm = false;
}

void sequencer_lose_track(struct sequencer *self) {
    self->step = NULL;
    self->known = self->started = self->warm = self->degaussing = false;
    self->due_usec = 0;
    memory_forget(&self->reader);
}

static int run_until(struct sequencer *self, enum work first_left_undone) {
    int r = 0;

    sequencer_want(self, TUBE_ASLEEP);
    while (r >= 0 && next_work(self) < first_left_undone) {
        i2c_wait(self->device->bus, self->due_usec);
        r = work(self, next_work(self));
    }
    return r;
}

int sequencer_shut_down(struct sequencer *self) {
    return run_until(self, WORK_READ_MEMORY);
}

int sequencer_clean_up(struct sequencer *self) {
    return run_until(self, WORK_NONE);
}
