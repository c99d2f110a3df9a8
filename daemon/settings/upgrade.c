#include "settings/upgrade.h"

#include "adjustments/migrate.h"
#include "adjustments/version-2.h"
#include "util/text.h"

#define BASE_NAME_SIZE 32

void upgrade_clear(struct upgrade *upgrade) {
    v1_clear(&upgrade->v1_now);
    v1_clear(&upgrade->v1_base);
    stored_clear(&upgrade->v1.stored);
    stored_clear(&upgrade->v2.stored);
}

/* The copy of an older release's file, as it was when it had this digest. */
static const char *base_name(int version, const char *digest, char buffer[BASE_NAME_SIZE]) {
    snprintf(buffer, BASE_NAME_SIZE, "state.conf.v%d-%s", version, digest);
    return buffer;
}

/* Reads into `ret_v1` for version 1, and else into `ret`. The digest stays empty without a good
 * file. */
static int read_state(struct settings *settings, const char *name, int version,
                      struct old_file *file, struct v1_state *ret_v1, struct state *ret) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {name, &faults};
    struct state_reader reader = {&document, &settings->board, &settings->foreign};
    const struct bytes *content = &file->stored.content;
    int r = store_read(settings->state_dir, name, version, NULL, &settings->warnings[ABOUT_STATE],
                       &file->stored);

    settings->state_frozen |= file->stored.frozen;
    if (r < 0 || !content->data)
        return r;
    if (document_parse(&document, content->data, content->size, STORE_SIZE_MAX) == 0) {
        if (ret_v1)
            v1_read(&reader, ret_v1);
        else
            state_read(&reader, ret);
    }
    if (faults.count == 0) {
        document_digest(&document, file->digest);
        return 0;
    }
    /* Its checksum is right, so it is whole, but something else wrote it. */
    settings_warn(settings, ABOUT_STATE, &faults, "the file is neither used nor overwritten");
    settings->state_frozen = true;
    if (ret_v1)
        v1_clear(ret_v1);
    else
        state_clear(ret);
    return faults.out_of_memory ? -ENOMEM : 0;
}

static void old_file_clear(struct old_file *file) {
    stored_clear(&file->stored);
}

/* Whether the file has changed since it had the digest `migrated`. If not, its own is emptied. */
static bool is_news(struct old_file *file, char migrated[DIGEST_SIZE]) {
    if (!file->stored.found)
        *migrated = '\0';
    if (strcmp(file->digest, migrated) == 0)
        *file->digest = '\0';
    return *file->digest;
}

/* Only the ids of its bundles. */
static struct deployment bundles_of(const struct deployment *deployment) {
    struct deployment ids = {.n_back = deployment->n_back};

    TEXT_COPY(ids.active, deployment->active);
    for (size_t i = 0; i < deployment->n_back; i++)
        TEXT_COPY(ids.back[i].bundle, deployment->back[i].bundle);
    return ids;
}

static int load_v2(struct settings *settings, struct upgrade *upgrade, bool has_own_state) {
    CLEANUP(old_file_clear) struct old_file base_file = {0};
    AUTO_STATE struct state now = {0};
    AUTO_STATE struct state base = {0};
    struct state *state = &settings->state;
    char name[BASE_NAME_SIZE];

    if (read_state(settings, V2_FILE, 2, &upgrade->v2, NULL, &now) < 0)
        return -ENOMEM;
    settings->old_releases[1] = bundles_of(&now.deployment);
    settings->state_lost |= !has_own_state && upgrade->v2.stored.found && !*upgrade->v2.digest;
    if (!is_news(&upgrade->v2, state->migrated_v2))
        return 0;
    if (!has_own_state)
        return state_copy(&now, state);
    if (*state->migrated_v2 && read_state(settings, base_name(2, state->migrated_v2, name), 2,
                                          &base_file, NULL, &base) < 0)
        return -ENOMEM;
    return v2_take_over(&now, &base, state);
}

static int load_v1(struct settings *settings, struct upgrade *upgrade) {
    CLEANUP(old_file_clear) struct old_file base_file = {0};
    char *migrated = settings->state.migrated, name[BASE_NAME_SIZE];

    if (read_state(settings, V1_FILE, 1, &upgrade->v1, &upgrade->v1_now, NULL) < 0)
        return -ENOMEM;
    settings->old_releases[0] = bundles_of(&upgrade->v1_now.deployment);
    if (!is_news(&upgrade->v1, migrated))
        return 0;
    if (*migrated && read_state(settings, base_name(1, migrated, name), 1, &base_file,
                                &upgrade->v1_base, NULL) < 0)
        return -ENOMEM;
    migrate_deployment(&upgrade->v1_now, &upgrade->v1_base, &settings->state);
    return 0;
}

int upgrade_load_state(struct settings *settings, struct upgrade *upgrade) {
    CLEANUP(old_file_clear) struct old_file own = {0};

    if (read_state(settings, STATE_FILE, STATE_VERSION, &own, NULL, &settings->state) < 0)
        return -ENOMEM;
    settings->state_lost = own.stored.found && !*own.digest;
    return load_v2(settings, upgrade, *own.digest) < 0 ? -ENOMEM : load_v1(settings, upgrade);
}

int upgrade_calibration(struct settings *settings, const struct upgrade *upgrade,
                        struct catalog *catalog) {
    if (!*upgrade->v1.digest)
        return 0;
    return migrate_calibration(&upgrade->v1_now, &upgrade->v1_base, catalog, &settings->state);
}

/* The one write of the state is the whole step. If it fails, the next start does the same again. */
void upgrade_store(struct settings *settings, const struct upgrade *upgrade, bool has_changed) {
    AUTO_ERROR struct error error = {0};
    const struct old_file *files[] = {&upgrade->v1, &upgrade->v2};
    char *migrated[] = {settings->state.migrated, settings->state.migrated_v2};
    char outdated[COUNT_OF(files)][BASE_NAME_SIZE] = {0}, name[BASE_NAME_SIZE];
    bool upgrades = *upgrade->v1.digest || *upgrade->v2.digest;

    if (!upgrades && !has_changed)
        return;
    for (int i = 0; i < (int)COUNT_OF(files); i++)
        if (*files[i]->digest && !settings->state_frozen) {
            base_name(i + 1, migrated[i], outdated[i]);
            store_write(settings->state_dir, base_name(i + 1, files[i]->digest, name),
                        &files[i]->stored.content);
            text_copy(migrated[i], DIGEST_SIZE, files[i]->digest);
        }
    if (state_store(settings, &settings->state, &error) < 0) {
        diagnostics_add(&settings->warnings[ABOUT_STATE], NULL, 0, "the %s was not stored: %s",
                        upgrades ? "upgrade" : "rollback", error_text(&error));
        return;
    }
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (*outdated[i])
            store_remove(settings->state_dir, outdated[i]);
    bundles_drop_unused(settings);
}
