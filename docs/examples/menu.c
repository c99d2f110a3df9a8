/*
 * The smallest menu that never waits for the daemon: one slider, worked from standard input.
 * Type + or - to adjust it, s to save, r to revert or 0 to reset, and then Enter.
 *
 *     cc menu.c -o menu $(pkg-config --cflags --libs rasterd-client)
 */
#include <poll.h>
#include <rasterd/client.h>
#include <stdio.h>
#include <unistd.h>

#define CONTROL "v_size"

static void on_controls(rasterd_client *client, const rasterd_error *error,
                        const rasterd_control_list *controls, void *userdata) {
    const rasterd_control *control = rasterd_control_list_find(controls, CONTROL);

    if (error)
        puts(rasterd_error_text(error));
    else if (!rasterd_control_is_adjustable(control))
        puts("There is nothing to adjust");
    else
        printf("%s: %d%s\n", rasterd_control_get_label(control),
               (int)rasterd_control_get_value(control),
               rasterd_control_is_unsaved(control) ? " (unsaved)" : "");
}

/* Any event may change the slider, also one that this menu caused. */
static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    if (event == RASTERD_EVENT_VANISHED)
        puts("rasterd is away");
    else
        rasterd_control_list_read_async(client, on_controls, NULL);
}

static void on_done(rasterd_client *client, const rasterd_error *error, const rasterd_value *result,
                    void *userdata) {
    if (error)
        puts(rasterd_error_text(error));
}

static int press(rasterd_client *client, char key) {
    switch (key) {
    case '+':
    case '-':
        return rasterd_step_control_async(client, RASTERD_LEVEL_ADJUST, CONTROL,
                                          key == '+' ? 1 : -1, on_done, NULL);
    case 's':
        return rasterd_save_async(client, RASTERD_LEVEL_ADJUST, on_done, NULL);
    case 'r':
        return rasterd_revert_async(client, RASTERD_LEVEL_ADJUST, on_done, NULL);
    case '0':
        return rasterd_reset_async(client, RASTERD_LEVEL_ADJUST, on_done, NULL);
    default:
        return 0;
    }
}

int main(void) {
    rasterd_client *client;
    char key;

    if (rasterd_client_new(0, &client) < 0)
        return 1;
    rasterd_client_subscribe(client, on_event, NULL);
    for (;;) {
        struct pollfd fds[] = {
            {STDIN_FILENO, POLLIN},
            {rasterd_client_fd(client), (short)rasterd_client_events(client)},
        };

        poll(fds, 2, rasterd_client_timeout_msec(client));
        rasterd_client_dispatch(client);
        if (fds[0].revents && read(STDIN_FILENO, &key, 1) != 1)
            break;
        if (fds[0].revents && press(client, key) < 0)
            puts(rasterd_error_text(rasterd_client_error(client)));
        fflush(stdout);
    }
    rasterd_client_free(client);
    return 0;
}
