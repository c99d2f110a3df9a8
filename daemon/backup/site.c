#include "backup/site.h"

#include <errno.h>
#include <limits.h>

#include "util/text.h"

/* Leaves room for the marks that a restore adds to a name. */
#define SITE_NAME_MAX (NAME_MAX - 16)

bool site_member(const struct member *member, size_t *ret_folder, const char **ret_name) {
    const char *number = member->name + strlen(MEMBER_SITE);
    char *end;

    if (strncmp(member->name, MEMBER_SITE, strlen(MEMBER_SITE)) != 0 || *number < '1' ||
        *number > '9')
        return false;
    *ret_folder = strtoul(number, &end, 10) - 1;
    *ret_name = end + 1;
    return *end == '/' && !strchr(*ret_name, '/') && strlen(*ret_name) <= SITE_NAME_MAX &&
           layers_take_name(*ret_name);
}

static int add_file(struct archive *archive, size_t index, const char *folder, const char *name,
                    size_t *total) {
    CLEANUP(bytes_clear) struct bytes content = {0};
    AUTO_FREE char *path = path_join(folder, name);
    int r = path ? file_read_regular(path, FILE_SIZE_MAX, &content) : -ENOMEM;

    if (r == 0 && (*total += content.size) > FILES_SIZE_MAX)
        r = -EFBIG;
    return r < 0 ? r
                 : archive_add(archive, content.data, content.size, MEMBER_SITE "%zu/%s", index + 1,
                               name);
}

int site_read_folders(const struct folders *folders, struct archive *archive) {
    size_t total = 0;
    int r = 0;

    for (size_t i = 0; i < folders->count && r == 0; i++) {
        AUTO_FREE struct dirent **entries = NULL;
        int count = layers_list_folder(folders->items[i], &entries);

        if (count < 0 && count != -ENOENT)
            r = count;
        for (int j = 0; j < count; j++) {
            if (r == 0)
                r = add_file(archive, i, folders->items[i], entries[j]->d_name, &total);
            free(entries[j]);
        }
    }
    return r;
}

int site_from_layers(const struct board *board, const struct layers *layers,
                     struct archive *archive) {
    ARRAY_FOREACH(file, &layers->files) {
        CLEANUP(text_stream_clear) struct text_stream out = {0};
        const char *slash = strrchr(*file, '/');
        int layer = layers_of_file(layers, *file);

        if (layer < 0)
            continue;
        if (text_stream_open(&out) < 0)
            return -ENOMEM;
        fprintf(out.file, "version = %d;\n", PROFILE_FILE_VERSION);
        layers_write_file(out.file, board, layers, *file);

        AUTO_FREE char *text = text_stream_take(&out);

        if (!text || archive_add(archive, text, strlen(text), MEMBER_SITE "%d/%s",
                                 layer - LAYER_STOCK, slash ? slash + 1 : *file) < 0)
            return -ENOMEM;
    }
    return 0;
}

static void read_member(const struct board *board, const struct bytes *content, const char *path,
                        int layer, struct layers *layers, struct diagnostics *faults) {
    AUTO_DOCUMENT struct document document = {path, faults};

    document_parse(&document, content->data, content->size, FILE_SIZE_MAX);
    layers_read_document(layers, board, &document, layer);
}

void site_to_layers(const struct board *board, const struct archive *archive,
                    const struct folders *folders, struct layers *layers,
                    struct diagnostics *faults) {
    const char *name;
    size_t folder;

    ARRAY_FOREACH(member, archive) {
        if (!site_member(member, &folder, &name) || faults->too_large || diagnostics_full(faults))
            continue;
        if (folder >= folders->count) {
            diagnostics_add(faults, TEXT_ESCAPED(name), 0,
                            "belongs in the site's folder number %zu, but this unit has %zu; give "
                            "rasterd the same --profiles as the unit that made the backup",
                            folder + 1, folders->count);
            continue;
        }

        AUTO_FREE char *path = path_join(folders->items[folder], name);

        if (path)
            read_member(board, &member->content, path, LAYER_STOCK + 1 + (int)folder, layers,
                        faults);
        else
            diagnostics_add_errno(faults, name, -ENOMEM);
    }
}

int site_same_layers(const struct board *board, const struct layers *a, const struct layers *b) {
    AUTO_ARCHIVE struct archive from_a = {0};
    AUTO_ARCHIVE struct archive from_b = {0};

    if (site_from_layers(board, a, &from_a) < 0 || site_from_layers(board, b, &from_b) < 0)
        return -ENOMEM;
    return a->missing == b->missing && archives_equal(&from_a, &from_b);
}

bool site_is_in_folders(const struct archive *archive, const struct folders *folders) {
    AUTO_ARCHIVE struct archive found = {0};
    size_t count = 0, folder;
    const char *name;

    if (site_read_folders(folders, &found) < 0)
        return false;
    ARRAY_FOREACH(member, archive) {
        if (!site_member(member, &folder, &name))
            continue;

        const struct bytes *there = archive_find(&found, member->name);

        if (!there || !bytes_equal(there, &member->content))
            return false;
        count++;
    }
    return count == found.count;
}
