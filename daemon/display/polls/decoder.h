/* What the decoder says of its source, once that has held for a few polls. */
#pragma once

#include "chips/decoder.h"
#include "display/gate/gate.h"

struct decoder_poll {
    struct gate *gate; /* NULL: the board has no decoder */
    const struct news_sink *news;
    bool leads; /* its source is the main picture's */
    uint64_t due_usec;

    struct decoder_status steady, latest;
    unsigned same_source, same_checks; /* polls in a row that gave each part of `latest` */
    bool polled;                       /* since its supply came on */
    bool dead;                         /* only of one that is not essential */
};

/* Also for when the chip has lost its supply. */
void decoder_poll_init(struct decoder_poll *self, struct gate *gate, const struct news_sink *news);

/* Reads the status. Returns whether it gave the source that is in `steady`. */
bool decoder_poll_read(struct decoder_poll *self, uint64_t now_usec);

/* After each read, for a decoder that the gate does not write with the plan: writes it, and judges
 * its health. In a bus fault, its silence is no news. */
void decoder_poll_tend(struct decoder_poll *self, bool bus_fault);

const struct format *decoder_format(const struct decoder_source *source);
