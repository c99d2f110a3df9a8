/* rasterctl: the command line for rasterd. */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "arguments.h"
#include "build-config.h"
#include "commands.h"

static int run(struct ctl *ctl) {
    const struct command *command = ctl->command;
    unsigned flags = ctl->option[OPTION_SESSION] ? RASTERD_CLIENT_SESSION : 0;
    int status;

    if (ctl->option[OPTION_HELP]) {
        show_help(command);
        ctl->streamed = true;
        return EXIT_SUCCESS;
    }
    if (ctl->option[OPTION_VERSION]) {
        put_string(ctl->result, "version", RASTERD_VERSION);
        if (!ctl->option[OPTION_JSON])
            puts("rasterctl " RASTERD_VERSION);
        return EXIT_SUCCESS;
    }

    /* Starting the daemon would have it write to the chips, which looking for a fault must not. */
    if (command->run == run_doctor || command->run == run_health)
        flags |= RASTERD_CLIENT_NO_START;
    /* With no board file systemd skips the service, and dbus-daemon waits for it in vain. */
    if (!ctl->option[OPTION_SESSION] && access(RASTERD_BOARD_FILE, F_OK) < 0 && errno == ENOENT)
        flags |= RASTERD_CLIENT_NO_START;
    must(rasterd_client_new(flags, &ctl->client) < 0 ? NULL : ctl->client);

    status = command->run(ctl);
    if (command->show && !ctl->option[OPTION_JSON] && !member(ctl->result, "error"))
        command->show(ctl, ctl->result);
    rasterd_status_unref(ctl->status);
    rasterd_control_list_unref(ctl->controls);
    rasterd_format_list_unref(ctl->formats);
    rasterd_client_free(ctl->client);
    return status;
}

/* `rasterctl export >bundle.conf` on a full disk must not pass for a success. */
static bool flush_output(void) {
    int cause = fflush(stdout) == 0 ? 0 : errno;

    if (!cause && !ferror(stdout))
        return true;
    if (cause != EPIPE)
        fprintf(stderr, "rasterctl: Cannot write the output%s%s.\n", cause ? ": " : "",
                cause ? strerror(cause) : "");
    return false;
}

int main(int argc, char **argv) {
    AUTO_JSON json_object *result = new_object();
    struct ctl ctl = {.result = result};
    int status;

    signal(SIGPIPE, SIG_IGN);
    if (argc > 1 && strcmp(argv[1], "--complete") == 0) {
        complete(argv + 2, argc - 2);
        return EXIT_SUCCESS;
    }

    status = arguments_parse(&ctl, argc, argv);
    if (status == EXIT_SUCCESS)
        status = run(&ctl);
    if (ctl.option[OPTION_JSON] && (!ctl.streamed || member(result, "error")))
        print_json(result);
    return flush_output() ? status : MAX(status, EXIT_FAILURE);
}
