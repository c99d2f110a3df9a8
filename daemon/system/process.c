#include "system/process.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <link.h>
#include <malloc.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>

#include "util/clock.h"
#include "util/file.h"

const int process_stop_signals[] = {SIGTERM, SIGINT, SIGQUIT, 0};

void process_prepare(void) {
    static const int ignored[] = {SIGPIPE, SIGXFSZ, SIGUSR1, SIGUSR2};
    sigset_t held;

    sigemptyset(&held);
    sigaddset(&held, SIGHUP);
    for (const int *number = process_stop_signals; *number; number++)
        sigaddset(&held, *number);
    sigprocmask(SIG_BLOCK, &held, NULL);
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);

#ifdef __GLIBC__
    /* This is the default, but unless it is stated glibc raises it after one large message, and
     * from then on keeps that much memory for good. */
    mallopt(M_MMAP_THRESHOLD, 128 * 1024);
    /* A thread's own arena would keep megabytes after a reload. The display's polls allocate
     * nothing, so they never wait for this one. */
    mallopt(M_ARENA_MAX, 1);
#endif
}

/* Locks only the first object, which is the program. Its libraries are large, and the parts that
 * the display needs run at every poll, so they stay in memory anyway. */
static int lock_first_object(struct dl_phdr_info *object, size_t size, void *userdata) {
    int *result = userdata;

    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives it as a number.
        const void *start = (const void *)(object->dlpi_addr + segment->p_vaddr);

        if (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W) &&
            mlock(start, segment->p_memsz) < 0)
            *result = -errno;
    }
    return 1;
}

int process_lock_code(void) {
    int r = 0;

    dl_iterate_phdr(lock_first_object, &r);
    return r;
}

int process_run_beside(const char *name, char **argv, struct error *error) {
    AUTO_FREE char *self = realpath("/proc/self/exe", NULL);
    AUTO_FREE char *path = self ? path_join(dirname(self), name) : NULL;

    if (path)
        execv(path, argv);
    return error_set_errno(error, ERROR_FAILED, -errno, "Cannot run %s: %m", path ? path : name);
}

bool process_pause(uint64_t usec) {
    struct timespec length = timespec_of(usec);
    sigset_t stops;

    sigemptyset(&stops);
    for (const int *number = process_stop_signals; *number; number++)
        sigaddset(&stops, *number);
    return sigtimedwait(&stops, NULL, &length) < 0;
}

int process_lock_folder(const char *path, int *ret_fd, struct error *error) {
    *ret_fd = path ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (*ret_fd >= 0 && flock(*ret_fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        return error_set(error, ERROR_BUSY,
                         "Another rasterd is using the state folder %s. Stop it, or give this "
                         "one its own with --state-dir.",
                         path);
    return 0;
}

int process_may_write(const char *folder) {
    AUTO_FREE char *path = strdup(folder);
    char *nearest = path;

    if (!path)
        return -ENOMEM;
    while (access(nearest, W_OK) < 0) {
        if (errno != ENOENT || strcmp(nearest, ".") == 0)
            return -errno;
        nearest = dirname(nearest);
    }
    return 0;
}
