#include "profiles/layers.h"

#include <errno.h>

#include "profiles/entry-file.h"
#include "profiles/profile-file.h"

void layers_clear(struct layers *layers) {
    ARRAY_FOREACH(file, &layers->files)
        free(*file);
    free(layers->files.items);
    free(layers->profiles.items);
    free(layers->formats.items);
    entries_clear(&layers->entries);
    *layers = (struct layers){0};
}

void layers_move(struct layers *to, struct layers *from) {
    layers_clear(to);
    *to = *from;
    *from = (struct layers){0};
}

void layers_read_document(struct layers *layers, const struct board *board,
                          struct document *document, int layer) {
    if (!document->root || !document_version(document, PROFILE_FILE_VERSION)) {
        layers->incomplete = true;
        return;
    }
    if (node_member(document->root, "bus") || node_member(document->root, "adapter")) {
        document_fault(document, document->root, "this is a board file, not a profile file");
        return;
    }
    document_group(document, document->root,
                   KEYS("version", "profiles", "formats", "unit", ENTRY_LISTS));
    profile_file_read(layers, board, document, document->root, document->name, layer);
}

void layers_read_file(struct layers *layers, const struct board *board, const char *path, int layer,
                      bool named_by_person, struct diagnostics *faults) {
    AUTO_DOCUMENT struct document document = {path, faults};

    document_load(&document, named_by_person);
    layers->bytes += document.size;
    layers_read_document(layers, board, &document, layer);
}

/* Backups and package leftovers end in something else, and editors' locks start with a mark. */
bool layers_take_name(const char *name) {
    const char *suffix = strrchr(name, '.');

    return suffix && strcasecmp(suffix, ".conf") == 0 && !strchr(".#~", name[0]);
}

static int is_profile_file(const struct dirent *entry) {
    return layers_take_name(entry->d_name);
}

static int by_name(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

int layers_list_folder(const char *path, struct dirent ***ret) {
    int count = scandir(path, ret, is_profile_file, by_name);

    return count < 0 ? -errno : count;
}

static bool read_entry(struct layers *layers, const struct board *board, const char *folder,
                       const char *name, int layer, struct diagnostics *faults) {
    AUTO_FREE char *path = path_join(folder, name);

    if (!path) {
        diagnostics_add_errno(faults, folder, -ENOMEM);
        return false;
    }
    layers_read_file(layers, board, path, layer, false, faults);
    if (layers->files.count > FILES_MAX || layers->bytes > FILES_SIZE_MAX) {
        faults->too_large = true;
        diagnostics_add(faults, folder, 0, "more than the limit of %d files or %d MiB in all",
                        FILES_MAX, FILES_SIZE_MAX >> 20);
    }
    return !faults->too_large && !diagnostics_full(faults);
}

void layers_read_folder(struct layers *layers, const struct board *board, const char *path,
                        int layer, bool may_be_missing, struct diagnostics *faults) {
    AUTO_FREE struct dirent **entries = NULL;
    int count = layers_list_folder(path, &entries);
    bool whole = count >= 0 || (count == -ENOENT && may_be_missing);

    if (!whole)
        diagnostics_add_errno(faults, path, count);
    for (int i = 0; i < count; i++) {
        whole = whole && read_entry(layers, board, path, entries[i]->d_name, layer, faults);
        free(entries[i]);
    }
    layers->incomplete |= !whole;
}

int layers_of_file(const struct layers *layers, const char *file) {
    ARRAY_FOREACH(profile, &layers->profiles)
        if (profile->place.file == file)
            return profile->place.layer;
    ARRAY_FOREACH(format, &layers->formats)
        if (format->place.file == file)
            return format->place.layer;
    return layers->entries_place.file == file ? layers->entries_place.layer : -1;
}

void layers_write_file(FILE *out, const struct board *board, const struct layers *layers,
                       const char *file) {
    const struct definition *profiles = NULL;
    const struct format_definition *formats = NULL;
    size_t n_profiles = 0, n_formats = 0;

    ARRAY_FOREACH(profile, &layers->profiles)
        if (profile->place.file == file && n_profiles++ == 0)
            profiles = profile;
    ARRAY_FOREACH(format, &layers->formats)
        if (format->place.file == file && n_formats++ == 0)
            formats = format;
    profile_file_write(out, board, profiles, n_profiles, formats, n_formats);
    if (layers->entries_place.file == file)
        entries_write(out, board, &layers->entries, (struct entry_filter){0});
}
