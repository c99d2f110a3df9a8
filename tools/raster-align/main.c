/* raster-align: straightens a tube's picture through a camera. docs/camera.md is its manual. */
#include <err.h>
#include <libgen.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "arguments.h"
#include "cache.h"
#include "decode.h"
#include "output.h"
#include "report.h"

#define EXIT_USAGE 2
#define SCREEN_WAIT_MSEC 10000
#define SCREEN_POLL_MSEC 20

struct run {
    struct arguments arguments;
    const char *picture; /* where the report goes, or NULL */
    struct failure failure;
    struct waiter waiter;
    struct display display;
    struct alignment alignment;
    bool awaits_source; /* its values can be put back only when it is up again */
};

static bool is_same_file(const char *a, const char *b) {
    struct stat first, second;

    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* A path that cannot be written is refused now, and not after all the work. */
static int choose_picture(struct run *run) {
    static char path[PATH_MAX];
    const char *named = run->arguments.report;

    if (!named) {
        run->picture = !run->arguments.json && cache_path("report.png", path) &&
                               access(dirname(strdupa(path)), W_OK) == 0
                           ? path
                           : NULL;
        return 0;
    }
    if (run->arguments.photo && is_same_file(named, run->arguments.photo))
        return fail(&run->failure, -EINVAL,
                    "--report would overwrite the photo. Give it another name.");
    COPY_TEXT(path, named);
    if (access(named, W_OK) < 0 && (errno != ENOENT || access(dirname(path), W_OK) < 0))
        return fail(&run->failure, -EIO, "The picture %s cannot be written: %m.", named);
    run->picture = named;
    return 0;
}

/* The photo helps only where it was the trouble. */
static int give_up(struct run *run, int code, const struct sight *sight) {
    struct failure unused;
    bool drawn = code == -ENOENT && run->picture && sight->image &&
                 report_photo(run->picture, sight, &unused) >= 0;

    output_failure(&run->failure, drawn ? run->picture : NULL, run->arguments.json);
    return EXIT_FAILURE;
}

static int run_measure(struct run *run) {
    const struct arguments *arguments = &run->arguments;
    CLEANUP(sight_clear) struct sight sight = {0};
    struct measurement measurement;
    int r = choose_picture(run);

    if (r >= 0)
        r = decode_file(arguments->photo, &sight.image, &run->failure);
    if (r >= 0)
        r = sight_survey(&sight, arguments->has_corners ? arguments->corners : NULL, &run->failure);
    if (r >= 0)
        r = measure(&sight, arguments->cells, arguments->fill, &measurement, &run->failure);
    if (r >= 0 && run->picture)
        r = report_measurement(run->picture, &sight, &measurement, &run->failure);
    if (r < 0)
        return give_up(run, r, &sight);
    output_measurement(&sight, &measurement, run->picture, arguments->json);
    return EXIT_SUCCESS;
}

static int show_pattern(struct run *run) {
    int64_t due_msec = now_msec() + SCREEN_WAIT_MSEC;
    int r = screen_new(run->arguments.output, &run->waiter.screen, &run->failure);

    while (r >= 0 && !screen_is_drawn(run->waiter.screen))
        r = now_msec() > due_msec
                ? fail(&run->failure, -ETIMEDOUT, "The window system does not show the pattern.")
                : waiter_wait(&run->waiter, -1, now_msec() + SCREEN_POLL_MSEC, &run->failure);
    return r;
}

static int set_up(struct run *run) {
    const struct arguments *arguments = &run->arguments;
    struct bench *bench = &run->alignment.bench;
    int r = choose_picture(run);

    bench->display = &run->display;
    bench->cells = arguments->cells != 0 ? arguments->cells : SCREEN_CELLS;
    bench->fill = arguments->fill;
    bench->corners = arguments->has_corners ? arguments->corners : NULL;
    bench->settle_msec = arguments->settle_msec;

    if (r >= 0)
        r = waiter_open(&run->waiter, &run->failure);
    if (r >= 0)
        r = display_open(&run->display, arguments->session_bus, &run->waiter, &run->failure);
    if (r >= 0 && arguments->cells == 0)
        r = show_pattern(run);
    if (r < 0)
        return r;
    if (arguments->command)
        return command_camera_new(arguments->command, &run->waiter, &bench->camera, &run->failure);
    return webcam_new(arguments->device, rasterd_status_get_v_hz(run->display.status), &run->waiter,
                      &bench->camera, &run->failure);
}

/* After a failure. Its text gets a sentence on how the display was left. */
static void put_back(struct run *run) {
    struct failure trouble;
    int r;

    if (!run->display.touched)
        return;
    r = display_put_back(&run->display, &trouble);
    run->awaits_source = r == -ESTALE;
    if (run->awaits_source)
        fail(&run->failure, 0,
             "%s Nothing was saved. A process stays behind, to put every value back when %s "
             "returns.",
             run->failure.text, rasterd_status_get_format(run->display.status));
    else if (r < 0)
        fail(&run->failure, 0,
             "%s Nothing was saved, but the values could not be put back: run `rasterctl revert`. "
             "%s",
             run->failure.text, trouble.text);
    else
        fail(&run->failure, 0, "%s Every value is back as it was.", run->failure.text);
}

/* In a process that holds no terminal, pipe or device, so that nothing waits for it. */
static void await_source(struct run *run) {
    pid_t pid = fork();
    sigset_t none;

    if (pid < 0)
        warn("Run `rasterctl revert` then, since that process cannot be started");
    if (pid != 0)
        return;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    closefrom(STDERR_FILENO + 1);
    if (daemon(0, 0) == 0)
        display_put_back_on_return(&run->display);
    _exit(EXIT_SUCCESS);
}

static int run_align(struct run *run) {
    struct alignment *alignment = &run->alignment;
    int r = set_up(run);

    if (r >= 0)
        r = align(alignment, &run->failure);
    if (r >= 0 && !alignment->changed)
        r = display_put_back(&run->display, &run->failure);
    if (r >= 0 && run->arguments.save)
        r = display_save(&run->display, &run->failure);
    if (r < 0) {
        put_back(run);
        return give_up(run, r, &alignment->bench.now.sight);
    }
    /* The tube is straight, whatever becomes of the picture of it. */
    if (run->picture && report_alignment(run->picture, alignment, &run->failure) < 0) {
        warnx("%s", run->failure.text);
        run->picture = NULL;
    }
    output_alignment(alignment, run->arguments.save, run->picture, run->arguments.json);
    return EXIT_SUCCESS;
}

static void run_clear(struct run *run) {
    struct camera *camera = run->alignment.bench.camera;

    if (camera)
        camera->free(camera);
    alignment_clear(&run->alignment);
    waiter_close(&run->waiter);
    if (run->awaits_source)
        await_source(run);
    display_close(&run->display);
}

int main(int argc, char **argv) {
    static struct run run; /* too large for a small stack */
    int status = arguments_parse(argc, argv, &run.arguments);

    if (status <= 0)
        return status < 0 ? EXIT_USAGE : EXIT_SUCCESS;
    run.waiter.signal_fd = -1;
    status = run.arguments.photo ? run_measure(&run) : run_align(&run);
    run_clear(&run);
    if (fflush(stdout) != 0) {
        warn("Cannot print the result");
        return EXIT_FAILURE;
    }
    return status;
}
