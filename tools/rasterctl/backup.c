/* backup. */
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#include "commands.h"
#include "util/file.h"

static bool is_stdout(const struct ctl *ctl) {
    return strcmp(ctl->args[0], "-") == 0;
}

/* For a pipe or a device, which must not be replaced by a file. */
static int write_through(const char *path, const char *text) {
    FILE *file = fopen(path, "we");
    int r = !file || fputs(text, file) == EOF ? -errno : 0;

    return file && fclose(file) != 0 ? -errno : r;
}

/* A failure leaves the backup that was there. */
static int write_file(const char *path, const char *text) {
    AUTO_FREE char *target = realpath(path, NULL);
    AUTO_FREE char *for_folder = must(strdup(target ? target : path));
    AUTO_FREE char *for_name = must(strdup(for_folder));
    struct stat status;

    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return write_through(path, text);

    AUTO_CLOSE int folder = open(dirname(for_folder), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int r = folder < 0 ? -errno : file_replace(folder, basename(for_name), text, strlen(text));

    return r < 0 ? r : file_sync(folder);
}

int run_backup(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *answer = NULL;
    int r;

    if (called(ctl, rasterd_backup(ctl->client, NULL, &answer)))
        return EXIT_FAILURE;
    put_items(ctl->result, answer);
    print_warnings(ctl);
    if (is_stdout(ctl))
        return EXIT_SUCCESS;
    r = write_file(ctl->args[0], text_of(ctl->result, "text"));
    json_object_object_del(ctl->result, "text");
    if (r < 0)
        return fail(ctl, RASTERD_ERROR("Storage"), "Cannot write %s: %s.", ctl->args[0],
                    strerror(-r));
    put_string(ctl->result, "file", ctl->args[0]);
    return EXIT_SUCCESS;
}

void show_backup(const struct ctl *ctl, json_object *result) {
    if (is_stdout(ctl))
        fputs(text_of(result, "text"), stdout);
    else
        print_line("Wrote %s. Keep it off this unit's disk.", ctl->args[0]);
}
