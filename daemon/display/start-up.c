#include "display/start-up.h"

/* The news, or the job that it starts, may be lost for want of memory. */
#define TELL_AGAIN_USEC (10 * USEC_PER_SEC)

enum event start_up_event(const struct start_up *self, const struct sequencer *sequencer) {
    enum memory_state state = sequencer->reader.image.state;

    if (!sequencer->reader.memory || (state == MEMORY_GOOD && self->memory_in_use))
        return EVENT_MEMORY_GOOD;
    return state == MEMORY_GOOD || state == MEMORY_UNREAD ? EVENT_MEMORY_UNREAD : EVENT_MEMORY_BAD;
}

uint64_t start_up_deadline(const struct start_up *self, const struct sequencer *sequencer) {
    return sequencer->reader.image.state == MEMORY_GOOD && !self->memory_in_use ? self->tell_usec
                                                                                : USEC_NEVER;
}

void start_up_follow(struct start_up *self, const struct sequencer *sequencer,
                     const struct news_sink *news, uint64_t now_usec) {
    const struct memory_image *image = &sequencer->reader.image;

    if (image->state != MEMORY_GOOD) {
        self->memory_in_use = false;
        self->tell_usec = 0;
    } else if (now_usec >= start_up_deadline(self, sequencer)) {
        self->tell_usec = now_usec + TELL_AGAIN_USEC;
        news_tell(news, NEWS_MEMORY_READ, 0, 0, "The factory calibration has been read.%s%s",
                  *image->remark ? " " : "", image->remark);
    }
    if (sequencer->warm != self->told_warm) {
        self->told_warm = sequencer->warm;
        news_tell(news, NEWS_WARM, sequencer->warm, 0, "The deflection %s its long start.",
                  sequencer->warm ? "has had" : "needs");
    }
}
