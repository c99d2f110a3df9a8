#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "camera.h"
#include "decode.h"

#define PHOTO_SEC 60
#define PHOTO_MIB_MAX 128
#define EXIT_POLL_MSEC 2

struct command_camera {
    struct camera base;
    const char *command;
};

struct output {
    char *bytes;
    size_t size, room;
};

/* In a group of its own, so that all of a pipeline can be ended. Returns the pipe that it fills. */
static int start(const char *command, pid_t *ret) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t signals;
    int ends[2], error;

    if (pipe2(ends, O_CLOEXEC) < 0)
        return -errno;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);
    error = posix_spawn(ret, "/bin/sh", &actions, &attributes,
                        (char *[]){"sh", "-c", (char *)command, NULL}, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error)
        close(ends[0]);
    return error ? -error : ends[0];
}

static int fail_late(struct failure *failure) {
    return fail(failure, -ETIMEDOUT,
                "The camera command did not end within %d s. It must print one photo.", PHOTO_SEC);
}

static int read_all(struct waiter *waiter, int fd, int64_t due_msec, struct output *output,
                    struct failure *failure) {
    for (;;) {
        int r = waiter_wait(waiter, fd, due_msec, failure);
        ssize_t got;

        if (r < 0)
            return r;
        if (r == 0 || now_msec() > due_msec)
            return fail_late(failure);
        if (output->size >= (size_t)PHOTO_MIB_MAX << 20)
            return fail(failure, -EFBIG,
                        "The camera command printed over %d MiB. It must print one photo.",
                        PHOTO_MIB_MAX);
        if (output->size == output->room) {
            char *larger = realloc(output->bytes, output->room = MAX(2 * output->room, 1 << 20));

            if (!larger)
                return fail_memory(failure);
            output->bytes = larger;
        }
        got = read(fd, output->bytes + output->size, output->room - output->size);
        if (got <= 0)
            return 0;
        output->size += got;
    }
}

static int await_exit(struct waiter *waiter, pid_t pid, int64_t due_msec, int *status,
                      struct failure *failure) {
    int r = 0;

    while (r >= 0 && waitpid(pid, status, WNOHANG) == 0)
        r = now_msec() > due_msec ? fail_late(failure)
                                  : waiter_wait(waiter, -1, now_msec() + EXIT_POLL_MSEC, failure);
    return r;
}

static int run(struct command_camera *camera, struct output *output, struct failure *failure) {
    int64_t due_msec = now_msec() + PHOTO_SEC * 1000;
    pid_t pid = 0;
    int fd = start(camera->command, &pid), status = 0, r;

    if (fd < 0)
        return fail(failure, fd, "The camera command cannot be started: %s.", strerror(-fd));
    r = read_all(camera->base.waiter, fd, due_msec, output, failure);
    close(fd);
    if (r >= 0)
        r = await_exit(camera->base.waiter, pid, due_msec, &status, failure);
    if (r < 0) {
        kill(-pid, SIGKILL);
        waitpid(pid, NULL, 0);
    } else if (status != 0) {
        r = fail(
            failure, -EIO,
            "The camera command ended with %s %d. Try it by itself: it must print one JPEG or PNG.",
            WIFEXITED(status) ? "status" : "signal",
            WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
    } else if (output->size == 0) {
        r = fail(failure, -EIO,
                 "The camera command printed nothing. It must print the photo on standard output.");
    }
    return r;
}

static int take(struct camera *base, struct image **ret, struct failure *failure) {
    struct output output = {0};
    int r = run(CONTAINER_OF(base, struct command_camera, base), &output, failure);
    FILE *file = r < 0 ? NULL : fmemopen(output.bytes, output.size, "r");

    if (file) {
        r = decode_image(file, "The camera's photo", ret, failure);
        fclose(file);
    } else if (r >= 0) {
        r = fail_memory(failure);
    }
    free(output.bytes);
    return r;
}

static void release(struct camera *base) {
    free(base);
}

int command_camera_new(const char *command, struct waiter *waiter, struct camera **ret,
                       struct failure *failure) {
    struct command_camera *camera = malloc(sizeof(*camera));

    if (!camera)
        return fail_memory(failure);
    *camera = (struct command_camera){{take, release, waiter}, command};
    *ret = &camera->base;
    return 0;
}
