/* title: names what is playing, until the next title or for as long as a command runs. */
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "commands.h"
#include "profiles/entries.h"

/* As a shell gives them. */
#define EXIT_NOT_RUN 126
#define EXIT_NOT_FOUND 127
#define EXIT_BY_SIGNAL 128

int check_title(struct ctl *ctl, const char *title) {
    if (!title || title_is_valid(title))
        return EXIT_SUCCESS;
    return fail_usage(ctl, "A title is at most %d bytes of UTF-8.", TITLE_SIZE - 1);
}

/* Until the command ends. Each signal in `awaited` is blocked, and SIGCHLD is among them. */
static int wait_for_command(pid_t child, const sigset_t *awaited) {
    siginfo_t info;
    int status = 0;

    while (waitpid(child, &status, WNOHANG) == 0)
        /* A terminal's own signals have reached the command already. */
        if (sigwaitinfo(awaited, &info) > 0 && info.si_signo != SIGCHLD &&
            info.si_code != SI_KERNEL)
            kill(child, info.si_signo);
    return WIFSIGNALED(status) ? EXIT_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}

/* The signals that would end us go to the command instead, so that we outlast it. */
static int run_command(struct ctl *ctl) {
    static const int signals[] = {SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    AUTO_FREE char **words = must(calloc((size_t)ctl->n_args, sizeof(*words)));
    sigset_t awaited, before, ignored_here;
    posix_spawnattr_t attributes;
    pid_t child;

    memcpy(words, ctl->args + 1, (size_t)(ctl->n_args - 1) * sizeof(*words));
    sigemptyset(&awaited);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaddset(&awaited, signals[i]);
    sigemptyset(&ignored_here);
    sigaddset(&ignored_here, SIGPIPE);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &awaited, &before);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &before);
    posix_spawnattr_setsigdefault(&attributes, &ignored_here);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    int error = posix_spawnp(&child, words[0], NULL, &attributes, words, environ);

    posix_spawnattr_destroy(&attributes);
    if (error == 0)
        return wait_for_command(child, &awaited);
    fail(ctl, RASTERD_ERROR("Failed"), "Cannot run %s: %s.", words[0], strerror(error));
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_RUN;
}

/* Empty if the daemon cannot say. The caller frees it. */
static char *present_title(struct ctl *ctl) {
    rasterd_status *status = NULL;

    rasterd_status_read(ctl->client, &status);

    char *title = must(strdup(rasterd_status_get_title(status)));

    rasterd_status_unref(status);
    return title;
}

/* A game is worth more than its offsets, so the command runs even if the title is refused. */
static int play(struct ctl *ctl, const char *title) {
    AUTO_FREE char *before = present_title(ctl);
    bool is_set = !check_title(ctl, title) && !called(ctl, rasterd_set_title(ctl->client, title));
    int status = run_command(ctl);
    AUTO_FREE char *after = is_set ? present_title(ctl) : NULL;

    /* A title that someone else has set meanwhile is theirs to end. */
    if (after && strcmp(after, title) == 0)
        called(ctl, rasterd_set_title(ctl->client, before));
    put_int(ctl->result, "exit_status", status);
    return status;
}

int run_title(struct ctl *ctl) {
    /* After --, "off" is a title like any other. */
    const char *title = ctl->n_after_dashes < ctl->n_args && strcasecmp(ctl->args[0], "off") == 0
                            ? ""
                            : ctl->args[0];

    if (ctl->n_args > 1 && ctl->n_after_dashes < ctl->n_args - 1)
        return fail_usage(ctl,
                          "title takes one NAME, so put it in quotes. A command comes after --.");
    put_string(ctl->result, "title", title);
    if (ctl->n_args > 1)
        return play(ctl, title);

    int status = check_title(ctl, title);

    return status ? status : called(ctl, rasterd_set_title(ctl->client, title));
}
