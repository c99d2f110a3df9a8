/* The input stands as the state of its version and as site.conf, with a right checksum if it can
 * have one. */
#include <fcntl.h>
#include <ftw.h>
#include <string.h>

#include "fuzz.h"
#include "storage/store.h"

/* Waiting for the disk would take all of the fuzzer's time. */
int fsync(int fd) {
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    return remove(path);
}

static void store_input(const char *folder, const uint8_t *data, size_t size) {
    CLEANUP(bytes_clear) struct bytes sealed = {0};
    AUTO_FREE char *text = strndup((const char *)data, size);
    AUTO_CLOSE int fd = folder_open(folder);
    char *checksum = strstr(text, "\nchecksum");

    if (checksum)
        checksum[1] = '\0';
    if (store_add_checksum(text, &sealed) == 0) {
        data = (const uint8_t *)sealed.data;
        size = sealed.size;
    }
    require(file_replace(fd,
                         strstr(text, "version = 3")   ? STATE_FILE
                         : strstr(text, "version = 2") ? "state.conf.v2"
                                                       : "state.conf",
                         (const char *)data, size) == 0);
    require(file_replace(fd, "site.conf", (const char *)data, size) == 0);
}

static void require_save_lasts(struct settings *settings, const char *folder) {
    struct source sources[CHANNELS] = {{*formats_find(formats_built_in(), "480p"), INPUT_HD3}};
    CLEANUP(snapshot_unrefp) struct snapshot *proposed = NULL;
    struct resolution before, after;
    struct values changes;

    values_clear(&changes);
    changes.code[board_control_id(simulated_board(), "v_size")] = 99;
    require(settings_propose(settings, sources, &changes, &proposed, NULL) == 0);
    settings_accept(settings, proposed);
    resolve_in(settings, CHANNEL_MAIN, sources, &before);
    if (settings_save(settings, sources, SCOPE_SERVICE, NULL) < 0)
        return;

    CLEANUP(settings_freep) struct settings *restarted = fuzz_unit(folder);

    resolve_in(restarted, CHANNEL_MAIN, sources, &after);
    require(memcmp(&before.values, &after.values, sizeof(after.values)) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AUTO_FREE char *folder =
        path_join(getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp", "rasterd-XXXXXX");

    require(mkdtemp(folder));
    store_input(folder, data, size);

    CLEANUP(settings_freep) struct settings *settings = fuzz_unit(folder);

    require_sound(settings);
    deploy_rollback(settings, NULL);
    settings_undo(settings, (struct source[CHANNELS]){0}, SCOPE_SERVICE, &(const char *){0}, NULL);
    require_sound(settings);
    require_save_lasts(settings, folder);
    require(nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS) == 0);
    return 0;
}
