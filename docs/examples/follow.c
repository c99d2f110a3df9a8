/*
 * Prints the controls that a viewer can change, then each new format, until it is stopped.
 *
 *     cc follow.c -o follow $(pkg-config --cflags --libs rasterd-client)
 */
#include <rasterd/client.h>
#include <stdio.h>
#include <string.h>

static int print_controls(rasterd_client *client) {
    rasterd_value *controls;
    int r = rasterd_list_controls(client, &controls);

    if (r < 0)
        return r;
    for (size_t i = 0; i < rasterd_value_count(controls); i++) {
        const rasterd_value *control = rasterd_value_at(controls, i);

        if (strcmp(rasterd_dict_string(control, "class"), "viewer") == 0)
            printf("%s: %d\n", rasterd_dict_string(control, "label"),
                   (int)rasterd_dict_int(control, "value"));
    }
    rasterd_value_unref(controls);
    return 0;
}

static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    if (event == RASTERD_EVENT_APPEARED)
        printf("rasterd is here: %s\n", rasterd_dict_string(data, "State"));
    else if (event == RASTERD_EVENT_VANISHED)
        printf("rasterd is away\n");
    else if (event == RASTERD_EVENT_FORMAT_CHANGED)
        printf("Now showing %s\n", rasterd_dict_string(data, "format"));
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
