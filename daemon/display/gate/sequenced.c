/* A deflection that is switched by sequences. The gate says what is wanted, and keeps it stepping.
 */
#include "display/gate/internal.h"

static enum tube_state tube_of(const struct plan *plan) {
    return !plan->drive ? TUBE_ASLEEP : plan->unmuted ? TUBE_SHOWN : TUBE_BLANK;
}

int gate_lower_tube(struct gate *gate, const struct plan *plan) {
    struct sequencer *sequencer = &gate->sequencer;

    if (plan->last)
        return sequencer_shut_down(sequencer);
    sequencer_want(sequencer, MIN(tube_of(plan), sequencer->wanted));
    return plan->unmuted ? 0 : sequencer_step(sequencer);
}

int gate_raise_tube(struct gate *gate, const struct plan *plan) {
    sequencer_want(&gate->sequencer, tube_of(plan));
    return sequencer_step(&gate->sequencer);
}

bool gate_tube_arrived(const struct gate *gate) {
    return !gate_sequenced(gate) || sequencer_arrived(&gate->sequencer);
}

uint64_t gate_sequence_deadline(const struct gate *gate) {
    return gate_sequenced(gate) && gate_supplied(gate) ? sequencer_deadline(&gate->sequencer)
                                                       : USEC_NEVER;
}

/* The unmute and the cut of the supply wait for a sequence, so the plan is written again after it.
 */
void gate_step_sequence(struct gate *gate) {
    bool had_arrived = gate_tube_arrived(gate);

    if (!gate_sequenced(gate) || !gate_supplied(gate))
        return;
    if (sequencer_step(&gate->sequencer) < 0 || (gate_tube_arrived(gate) && !had_arrived))
        gate->due_usec = 0;
    gate->unmuted &= gate_tube_arrived(gate);
}

void gate_lose_track(struct gate *gate) {
    if (gate_sequenced(gate))
        sequencer_lose_track(&gate->sequencer);
}
