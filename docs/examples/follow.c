/*
 * Prints the controls that a viewer can change, then each new format, until it is stopped.
 *
 *     cc follow.c -o follow $(pkg-config --cflags --libs rasterd-client)
 */
#include <rasterd/client.h>
#include <stdio.h>

static int print_controls(rasterd_client *client) {
    rasterd_control_list *controls;
    int r = rasterd_control_list_read(client, &controls);

    if (r < 0)
        return r;
    for (size_t i = 0; i < rasterd_control_list_get_count(controls); i++) {
        const rasterd_control *control = rasterd_control_list_get(controls, i);

        if (rasterd_control_is_for_viewer(control))
            printf("%s: %d\n", rasterd_control_get_label(control),
                   (int)rasterd_control_get_value(control));
    }
    rasterd_control_list_unref(controls);
    return 0;
}

static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    const rasterd_status *status = rasterd_status_latest(client);

    if (event == RASTERD_EVENT_APPEARED)
        printf("rasterd is here: %s\n", rasterd_status_get_state_name(status));
    else if (event == RASTERD_EVENT_VANISHED)
        printf("rasterd is away\n");
    else if (event == RASTERD_EVENT_FORMAT_CHANGED)
        printf("Now showing %s\n", rasterd_status_get_format(status));
    fflush(stdout);
}

int main(void) {
    rasterd_client *client;
    int r = rasterd_client_new(0, &client);

    if (r < 0)
        return 1;
    r = print_controls(client);
    if (r >= 0)
        r = rasterd_client_subscribe(client, on_event, NULL);
    while (r >= 0)
        r = rasterd_client_wait(client, -1);

    fprintf(stderr, "%s\n", rasterd_error_text(rasterd_client_error(client)));
    rasterd_client_free(client);
    return 1;
}
