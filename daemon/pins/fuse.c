#include "pins/fuse.h"

#include <errno.h>
#include <pthread.h>

#include "util/clock.h"
#include "util/text.h"

#define STACK_SIZE (256 * 1024)
#define RETRY_USEC (10 * USEC_PER_MSEC)

struct fuse {
    struct pins pins; /* first */
    struct pins *inner;
    struct fuse_rating rating;
    pthread_t thread;
    char trouble[256];

    pthread_mutex_t lock; /* for all that follows, and for the output */
    pthread_cond_t changed;
    enum {
        FUSE_IDLE,
        FUSE_BURNING,
        FUSE_BLOWING, /* its time is up, but the output has not gone off */
        FUSE_BLOWN,
        FUSE_ENDING
    } state;
    struct timespec deadline;
};

static struct fuse *self_of(struct pins *pins) {
    return (struct fuse *)pins;
}

static bool timed(const struct fuse *self) {
    return self->state == FUSE_BURNING || self->state == FUSE_BLOWING;
}

static void blow(struct fuse *self) {
    int r = self->inner->ops->set(self->inner, self->rating.output, self->rating.off);

    self->state = r < 0 ? FUSE_BLOWING : FUSE_BLOWN;
    self->deadline = timespec_of(monotonic_usec() + RETRY_USEC);
}

static void *watch(void *userdata) {
    struct fuse *self = userdata;

    pthread_mutex_lock(&self->lock);
    while (self->state != FUSE_ENDING) {
        struct timespec deadline = self->deadline;

        if (!timed(self))
            pthread_cond_wait(&self->changed, &self->lock);
        else if (pthread_cond_timedwait(&self->changed, &self->lock, &deadline) == ETIMEDOUT &&
                 timed(self))
            blow(self);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

/* Once blown, the output stays off until it has been asked to be. */
static int set(struct pins *pins, size_t output, unsigned code) {
    struct fuse *self = self_of(pins);
    int r;

    if (output != self->rating.output)
        return self->inner->ops->set(self->inner, output, code);
    pthread_mutex_lock(&self->lock);
    if (code != self->rating.off && self->state == FUSE_IDLE) {
        self->state = FUSE_BURNING;
        self->deadline = timespec_of(monotonic_usec() + self->rating.limit_usec);
        pthread_cond_signal(&self->changed);
    }
    r = self->inner->ops->set(self->inner, output,
                              self->state == FUSE_BURNING ? code : self->rating.off);
    if (code == self->rating.off && r >= 0)
        self->state = FUSE_IDLE;
    pthread_mutex_unlock(&self->lock);
    return r;
}

static int sample(struct pins *pins, struct lock_sample *ret) {
    struct pins *inner = self_of(pins)->inner;
    int r = inner->ops->sample(inner, ret);

    pins->edge_fd = inner->edge_fd;
    return r;
}

static const char *trouble(struct pins *pins, size_t output) {
    struct fuse *self = self_of(pins);

    if (output != self->rating.output)
        return self->inner->ops->trouble(self->inner, output);
    pthread_mutex_lock(&self->lock);
    TEXT_COPY(self->trouble, self->inner->ops->trouble(self->inner, output));
    pthread_mutex_unlock(&self->lock);
    return self->trouble;
}

static void free_fuse(struct pins *pins) {
    struct fuse *self = self_of(pins);

    pthread_mutex_lock(&self->lock);
    self->state = FUSE_ENDING;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
    pins_free(self->inner);
    free(self);
}

int fuse_fit(struct pins **pins, struct fuse_rating rating) {
    static const struct pins_ops ops = {set, sample, trouble, free_fuse};
    AUTO_FREE struct fuse *self = malloc(sizeof(*self));
    pthread_condattr_t clock;
    pthread_attr_t stack;
    int r;

    if (!self)
        return -ENOMEM;
    *self =
        (struct fuse){{&ops, (*pins)->edge_fd}, *pins, rating, .lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_init(&clock);
    pthread_condattr_setclock(&clock, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &clock);
    pthread_condattr_destroy(&clock);
    pthread_attr_init(&stack);
    pthread_attr_setstacksize(&stack, STACK_SIZE);
    r = pthread_create(&self->thread, &stack, watch, self);
    pthread_attr_destroy(&stack);
    if (r != 0)
        return -r;
    pthread_setname_np(self->thread, "fuse");
    *pins = &TAKE(self)->pins;
    return 0;
}
