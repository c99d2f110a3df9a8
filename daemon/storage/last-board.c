#include "storage/last-board.h"

#include <errno.h>

#include "storage/store.h"

#define LAST_BOARD_FILE "last-board.conf"

/* -EBADMSG unless the file is a good board file. */
static int read_board(const char *path, struct bytes *ret_text, struct board *ret) {
    AUTO_ERROR struct error error = {0};
    int r = file_read_regular(path, FILE_SIZE_MAX, ret_text);

    if (r < 0)
        return r;
    return board_parse(path, ret_text->data, ret_text->size, ret, &error) < 0 ? -EBADMSG : 0;
}

int last_board_keep(const char *state_dir, const char *path) {
    CLEANUP(bytes_clear) struct bytes text = {0};
    AUTO_BOARD struct board board = {0};
    int r = read_board(path, &text, &board);

    if (r == -EBADFD || r == -EBADMSG)
        return 0;
    return r < 0 ? r : store_write_single(state_dir, LAST_BOARD_FILE, &text);
}

bool last_board_load(const char *state_dir, struct board *ret) {
    CLEANUP(bytes_clear) struct bytes text = {0};
    AUTO_FREE char *path = path_join(state_dir, LAST_BOARD_FILE);

    return path && file_read_regular(path, FILE_SIZE_MAX, &text) == 0 &&
           board_parse_for_safety(text.data, text.size, ret);
}
