/* cc status.c -o status $(pkg-config --cflags --libs rasterd-client) */
#include <rasterd/client.h>
#include <stdio.h>

int main(void) {
    rasterd_client *client;
    rasterd_status *status = NULL;

    if (rasterd_client_new(0, &client) < 0)
        return 1;
    int r = rasterd_status_read(client, &status);
    if (r < 0)
        fprintf(stderr, "%s\n", rasterd_error_text(rasterd_client_error(client)));
    else if (rasterd_status_get_state(status) == RASTERD_STATE_LOCKED)
        printf("Showing %s\n", rasterd_status_get_format(status));
    else
        printf("No picture: %s\n", rasterd_status_get_state_name(status));

    rasterd_status_unref(status);
    rasterd_client_free(client);
    return r < 0;
}
