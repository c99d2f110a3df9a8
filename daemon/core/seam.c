#include "core/seam.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>

#include "storage/lockout.h"
#include "util/clock.h"
#include "util/text.h"

/* Only a main thread that has stopped fills it; the latest news is then worth the most. */
#define NEWS_MAX 32

/* Too small for a huge page, which would count as memory in use. */
#define STACK_SIZE (1024 * 1024)

struct queue {
    struct job *first, *last;
};

struct seam {
    struct core *core;

    /* The main thread's own. */
    struct queue waiting;
    struct job *current;
    bool between_jobs; /* the caller has the settings, and may be reading them */
    size_t n_jobs;

    struct thread {
        pthread_t id;
        bool started;
        int wake_fd;
        struct progress progress;
    } threads[PLACES];

    /* The display thread's own. */
    struct job *on_display; /* the job that it is running */
    bool lockout_marked;

    pthread_mutex_t lock; /* for all that follows */
    struct queue queues[PLACES];
    bool stopping;
    struct display_status status;
    bool values_polled;
    struct diagnosis diagnosis;
    struct dated_news news[NEWS_MAX];
    size_t first_news, n_news;
};

static void push(struct queue *queue, struct job *job) {
    job->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = job;
    queue->last = job;
}

static struct job *pop(struct queue *queue) {
    struct job *job = queue->first;

    if (job)
        queue->first = job->next;
    return job;
}

static void lock(struct seam *seam) {
    pthread_mutex_lock(&seam->lock);
}

static void unlock(struct seam *seam) {
    pthread_mutex_unlock(&seam->lock);
}

/* Wakes after unlocking, so that the other thread need not wait for the lock at once. */
static void unlock_and_wake(struct seam *seam, enum place place) {
    unlock(seam);
    eventfd_write(seam->threads[place].wake_fd, 1);
}

static enum place place_of(const struct job *job) {
    return job_over(job) ? ON_MAIN : job->step->place;
}

static void pass_on(struct seam *seam, struct job *job) {
    enum place place = place_of(job);

    lock(seam);
    push(&seam->queues[place], job);
    unlock_and_wake(seam, place);
}

static bool awaits_turn(const struct seam *seam, const struct job *job) {
    return !job_over(job) && job->step->run == step_await_turn && job != seam->current;
}

static void run_steps(struct seam *seam, struct job *job, enum place place) {
    while (!job_over(job) && job->step->place == place && !awaits_turn(seam, job)) {
        lock(seam);
        job->status = seam->status;
        unlock(seam);
        job_step(job);
        progress_tick();
    }
}

/* What ended a thread's wait, if not its deadline. */
struct waking {
    struct job *job;
    bool edge;
};

/* Waits for a job, or for `edge_fd`, until the deadline. False when the thread is to end. */
static bool await(struct seam *seam, enum place place, uint64_t deadline_usec, int edge_fd,
                  struct waking *ret) {
    struct thread *thread = &seam->threads[place];
    struct pollfd fds[] = {{thread->wake_fd, POLLIN}, {edge_fd, POLLIN}};
    uint64_t now_usec = monotonic_usec();
    struct timespec left = timespec_of(MAX(deadline_usec, now_usec) - now_usec);
    bool going;

    thread->progress.idle = deadline_usec == USEC_NEVER;
    /* It counts one for each job, and one for the end. */
    if (ppoll(fds, COUNT_OF(fds), thread->progress.idle ? NULL : &left, NULL) > 0 && fds[0].revents)
        eventfd_read(thread->wake_fd, &(eventfd_t){0});
    lock(seam);
    *ret = (struct waking){fds[0].revents ? pop(&seam->queues[place]) : NULL, fds[1].revents};
    going = !seam->stopping;
    unlock(seam);
    progress_tick();
    thread->progress.idle = false;
    return going;
}

static void *run_jobs(struct seam *seam, enum place place) {
    progress_attach(&seam->threads[place].progress);
    for (struct waking by; await(seam, place, USEC_NEVER, -1, &by);)
        if (by.job) {
            run_steps(seam, by.job, place);
            pass_on(seam, by.job);
        }
    return NULL;
}

static void *run_worker(void *seam) {
    return run_jobs(seam, ON_WORKER);
}

static void *run_recorder(void *seam) {
    return run_jobs(seam, ON_RECORDER);
}

/* The display's thread */

struct dated_news date_news(const struct news *news, const struct display_status *status) {
    struct dated_news dated = {*news, status->summary, status->fault, status->input};

    TEXT_COPY(dated.format, status->format);
    TEXT_COPY(dated.profile, status->profile);
    return dated;
}

static void add_news(struct seam *seam, struct dated_news news) {
    seam->news[(seam->first_news + seam->n_news) % NEWS_MAX] = news;
    if (seam->n_news < NEWS_MAX)
        seam->n_news++;
    else
        seam->first_news = (seam->first_news + 1) % NEWS_MAX;
}

/* A lockout may cut the chip's supply, and its latch with it. So the mark is made here, before any
 * other thread has heard of the trip. */
static void mark_lockout(struct seam *seam, const struct display_status *status) {
    bool locked_out = status->fault == FAULT_X_RAY;
    struct news news = {NEWS_WARNING};
    int r;

    if (locked_out == seam->lockout_marked)
        return;
    seam->lockout_marked = locked_out;
    r = lockout_mark(seam->core->runtime_dir, locked_out);
    if (r == 0)
        return;
    snprintf(news.message, sizeof(news.message), "Cannot %s the X-ray lockout's mark in %s: %s.",
             locked_out ? "make" : "remove", seam->core->runtime_dir, strerror(-r));
    lock(seam);
    add_news(seam, date_news(&news, status));
    unlock_and_wake(seam, ON_MAIN);
}

/* Copies the status, with any news. At rest only the diagnosis changes, which wakes nobody. */
static void publish(void *userdata, const struct news *news) {
    struct seam *seam = userdata;
    const struct display_status *status = display_status(seam->core->display);
    const struct job *job = seam->on_display;
    struct diagnosis diagnosis;

    mark_lockout(seam, status);
    display_diagnose(seam->core->display, &diagnosis);
    lock(seam);
    /* It is changed in place, field by field, so its padding stays as it is. */
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison)
    bool changed = memcmp(&seam->status, status, sizeof(*status)) != 0;

    for (enum channel channel = 0; changed && !job && channel < CHANNELS; channel++)
        seam->values_polled |=
            memcmp(&seam->status.resolutions[channel].values, &status->resolutions[channel].values,
                   sizeof(struct values)) != 0;
    if (changed)
        memcpy(&seam->status, status, sizeof(*status));
    seam->diagnosis = diagnosis;
    if (news)
        add_news(seam, date_news(news, status));
    /* A job that goes to the main thread next will wake it. */
    if (news || (changed && !(job && place_of(job) == ON_MAIN)))
        unlock_and_wake(seam, ON_MAIN);
    else
        unlock(seam);
}

/* Steps and jobs take turns, so that neither a flood nor a slow bus can starve the other. */
static void *run_display(void *userdata) {
    struct seam *seam = userdata;
    struct display *display = seam->core->display;

    progress_attach(&seam->threads[ON_DISPLAY].progress);
    for (struct waking by;
         await(seam, ON_DISPLAY, display_deadline(display), display_edge_fd(display), &by);) {
        if (by.edge) {
            display_take_edge(display);
            publish(seam, NULL);
        }
        if (by.job) {
            seam->on_display = by.job;
            run_steps(seam, by.job, ON_DISPLAY);
            publish(seam, NULL);
            seam->on_display = NULL;
            pass_on(seam, by.job);
        }
        if (monotonic_usec() >= display_deadline(display)) {
            display_step(display);
            publish(seam, NULL);
        }
    }
    return NULL;
}

/* The main thread */

static int start_thread(struct seam *seam, enum place place, void *(*run)(void *),
                        const char *name) {
    struct thread *thread = &seam->threads[place];
    pthread_attr_t stack;
    int r;

    thread->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
    if (thread->wake_fd < 0)
        return -errno;
    pthread_attr_init(&stack);
    pthread_attr_setstacksize(&stack, STACK_SIZE);
    r = pthread_create(&thread->id, &stack, run, seam);
    pthread_attr_destroy(&stack);
    thread->started = r == 0;
    if (thread->started)
        pthread_setname_np(thread->id, name);
    else
        close(thread->wake_fd);
    return -r;
}

DEFINE_CLEANUP(struct seam *, seam_free)

int seam_new(struct core *core, struct i2c_bus *bus, struct pins *pins, struct seam **ret) {
    CLEANUP(seam_freep) struct seam *seam = calloc(1, sizeof(*seam));
    int r;

    if (!seam)
        return -ENOMEM;
    seam->core = core;
    pthread_mutex_init(&seam->lock, NULL);
    seam->threads[ON_MAIN].wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (seam_fd(seam) < 0)
        return -errno;
    r = display_new(core->board, bus, pins, publish, seam, &core->display);
    if (r < 0)
        return r;
    publish(seam, NULL);
    r = start_thread(seam, ON_DISPLAY, run_display, "display");
    if (r >= 0)
        r = start_thread(seam, ON_WORKER, run_worker, "worker");
    if (r >= 0)
        r = start_thread(seam, ON_RECORDER, run_recorder, "recorder");
    if (r >= 0)
        *ret = TAKE(seam);
    return r;
}

void seam_free(struct seam *seam) {
    assert(seam_idle(seam));
    lock(seam);
    seam->stopping = true;
    unlock(seam);
    for (struct thread *thread = seam->threads; thread < seam->threads + PLACES; thread++)
        if (thread->started) {
            eventfd_write(thread->wake_fd, 1);
            pthread_join(thread->id, NULL);
        }
    /* Not before all have ended, since each wakes the others. */
    for (struct thread *thread = seam->threads; thread < seam->threads + PLACES; thread++)
        if (thread->started)
            close(thread->wake_fd);
    display_free(TAKE(seam->core->display));
    closep(&seam->threads[ON_MAIN].wake_fd);
    free(seam);
}

int seam_fd(const struct seam *seam) {
    return seam->threads[ON_MAIN].wake_fd;
}

void seam_wait(struct seam *seam) {
    poll(&(struct pollfd){seam_fd(seam), POLLIN}, 1, -1);
    eventfd_read(seam_fd(seam), &(eventfd_t){0});
}

static void begin(struct seam *seam, struct job *job) {
    assert(job->step && !job_over(job));
    job->core = seam->core;
    job->began = true;
    run_steps(seam, job, ON_MAIN);
    pass_on(seam, job);
}

static void begin_next(struct seam *seam) {
    if (!seam->current && !seam->between_jobs && (seam->current = pop(&seam->waiting)))
        begin(seam, seam->current);
}

void seam_submit(struct seam *seam, struct job *job) {
    seam->n_jobs++;
    push(&seam->waiting, job);
    begin_next(seam);
}

void seam_submit_next(struct seam *seam, struct job *job) {
    seam->n_jobs++;
    job->next = seam->waiting.first;
    seam->waiting = (struct queue){job, job->next ? seam->waiting.last : job};
    begin_next(seam);
}

void seam_submit_now(struct seam *seam, struct job *job) {
    seam->n_jobs++;
    begin(seam, job);
}

struct job *seam_take_finished(struct seam *seam) {
    struct job *job;

    seam->between_jobs = false;
    begin_next(seam);
    for (;;) {
        lock(seam);
        job = pop(&seam->queues[ON_MAIN]);
        unlock(seam);
        if (!job)
            return NULL;
        run_steps(seam, job, ON_MAIN);
        if (job_over(job))
            break;
        if (awaits_turn(seam, job)) {
            push(&seam->waiting, job);
            begin_next(seam);
        } else {
            pass_on(seam, job);
        }
    }
    assert(job == seam->current || !job->snapshot); /* one that jumps the queue has no settings */
    job_finish(job);
    seam->n_jobs--;
    if (job == seam->current)
        seam->current = NULL;
    seam->between_jobs = !seam->current;
    return job;
}

struct job *seam_current(const struct seam *seam) {
    return seam->current;
}

bool seam_idle(const struct seam *seam) {
    return seam->n_jobs == 0;
}

struct job *seam_withdraw(struct seam *seam) {
    struct job *withdrawn = NULL;
    struct queue rest = {0};

    for (struct job *job; (job = pop(&seam->waiting));)
        if (withdrawn || job->began)
            push(&rest, job);
        else
            withdrawn = job;
    seam->waiting = rest;
    seam->n_jobs -= withdrawn != NULL;
    return withdrawn;
}

bool seam_take_news(struct seam *seam, struct dated_news *ret) {
    bool any;

    lock(seam);
    any = seam->n_news > 0;
    if (any) {
        *ret = seam->news[seam->first_news];
        /* An empty ring starts over, so that most of it is never touched. */
        seam->first_news = --seam->n_news ? (seam->first_news + 1) % NEWS_MAX : 0;
    }
    unlock(seam);
    return any;
}

bool seam_take_status(struct seam *seam, struct display_status *ret) {
    bool polled;

    lock(seam);
    *ret = seam->status;
    polled = seam->values_polled;
    seam->values_polled = false;
    unlock(seam);
    return polled;
}

void seam_diagnose(struct seam *seam, struct diagnosis *ret) {
    lock(seam);
    *ret = seam->diagnosis;
    unlock(seam);
}

struct progress *seam_progress(struct seam *seam, enum place place) {
    assert(place != ON_MAIN);
    return &seam->threads[place].progress;
}
