#include "storage/store.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>

#include "config/digest.h"

#define COPY_SUFFIX ".copy"
#define SET_ASIDE_MAX 9

void store_write_heading(FILE *out, const char *subject, int version) {
    fprintf(out,
            "# %s.\n# rasterd writes this file, and takes an edit for damage.\nversion = %d;\n",
            subject, version);
}

int store_add_checksum(const char *text, struct bytes *ret) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"", &faults};
    char digest[DIGEST_SIZE];
    char *checksummed;

    /* It must parse with room to spare, since the checksum adds to its size. */
    document_parse(&document, text, strlen(text), STORE_SIZE_MAX - 100);
    if (faults.count > 0)
        return faults.out_of_memory ? -ENOMEM : faults.too_large ? -EFBIG : -EINVAL;
    document_digest(&document, digest);

    int size = asprintf(&checksummed, "%s" DIGEST_KEY " = \"%s\";\n", text, digest);

    if (size < 0)
        return -ENOMEM;
    *ret = (struct bytes){checksummed, size};
    return 0;
}

int store_write_single(const char *folder, const char *name, const struct bytes *content) {
    CLEANUP(bytes_clear) struct bytes old = {0};
    AUTO_FREE char *path = path_join(folder, name);
    int found = path ? file_read_regular(path, STORE_SIZE_MAX, &old) : -ENOMEM;

    if (found == -ENOMEM)
        return found;
    if (found == 0 && old.size == content->size && memcmp(old.data, content->data, old.size) == 0)
        return 0;

    AUTO_CLOSE int fd = folder_open(folder);
    int r = fd < 0 ? fd : file_replace(fd, name, content->data, content->size);

    if (r < 0 || file_sync(fd) == 0)
        return r;
    /* The caller is told that this failed, so a restart should not find that it worked. */
    r = -errno;
    if (found == 0)
        file_replace(fd, name, old.data, old.size);
    else
        unlinkat(fd, name, 0);
    return r;
}

static const char *copy_name(const char *name, char buffer[NAME_MAX + 1]) {
    snprintf(buffer, NAME_MAX + 1, "%s" COPY_SUFFIX, name);
    return buffer;
}

int store_write(const char *folder, const char *name, const struct bytes *content) {
    char copy[NAME_MAX + 1];
    int r = folder ? store_write_single(folder, name, content) : 0;

    /* The content is stored by now. A copy that cannot follow is brought up to date at start. */
    if (folder && r == 0)
        store_write_single(folder, copy_name(name, copy), content);
    return r;
}

int store_write_text(const char *folder, const char *name, const char *text) {
    CLEANUP(bytes_clear) struct bytes checksummed = {0};
    int r = text ? store_add_checksum(text, &checksummed) : -ENOMEM;

    return r < 0 ? r : store_write(folder, name, &checksummed);
}

void store_remove(const char *folder, const char *name) {
    char copy[NAME_MAX + 1];
    AUTO_CLOSE int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

    if (fd < 0)
        return;
    /* The copy goes first: one that is found alone means that the file was lost. */
    file_remove(fd, copy_name(name, copy));
    file_remove(fd, name);
}

/* Found without parsing, since a later release may write what this one cannot parse. */
static bool is_newer(const struct bytes *content, int version) {
    for (const char *line = content->data; line; line = strchr(line, '\n')) {
        line += strspn(line, "\n");
        if (strncmp(line, "version", strlen("version")) == 0) {
            line += strlen("version");
            return strtol(line + strspn(line, " =:"), NULL, 10) > version;
        }
    }
    return false;
}

/* -EPROTONOSUPPORT for a newer release's file, -EBADMSG for a damaged one. */
static int verify(const struct bytes *content, int version, const char *digest) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"", &faults};
    char stated[DIGEST_SIZE] = "", actual[DIGEST_SIZE];

    if (document_parse(&document, content->data, content->size, STORE_SIZE_MAX) < 0)
        return faults.out_of_memory         ? -ENOMEM
               : is_newer(content, version) ? -EPROTONOSUPPORT
                                            : -EBADMSG;
    if (!document_version(&document, version))
        return -EPROTONOSUPPORT;
    document_string(&document, node_member(document.root, DIGEST_KEY), stated, sizeof(stated));
    document_digest(&document, actual);
    return faults.count == 0 && strcasecmp(digest ? digest : stated, actual) == 0 ? 0 : -EBADMSG;
}

static int set_aside(const char *path, char ret[PATH_MAX]) {
    snprintf(ret, PATH_MAX, "%s.damaged", path);
    for (int i = 2; i <= SET_ASIDE_MAX && access(ret, F_OK) == 0; i++)
        snprintf(ret, PATH_MAX, "%s.damaged.%d", path, i);
    return rename(path, ret) < 0 ? -errno : 0;
}

static int read_one(const char *path, int version, const char *digest, struct diagnostics *warnings,
                    struct stored *stored) {
    CLEANUP(bytes_clear) struct bytes content = {0};
    int r = file_read_regular(path, STORE_SIZE_MAX, &content);
    char aside[PATH_MAX];

    if (r == -ENOENT || r == -ENOTDIR)
        return -ENOENT;
    stored->found = true;
    if (r == 0)
        r = verify(&content, version, digest);
    if (r == 0 && !stored->content.data)
        stored->content = (struct bytes){TAKE(content.data), content.size};
    if (r == 0 || r == -ENOMEM)
        return r;
    if (r == -EPROTONOSUPPORT) {
        stored->frozen = true;
        diagnostics_add(warnings, path, 0,
                        "has the format version of a newer rasterd, and will not be overwritten; "
                        "upgrade rasterd, or move the file away");
        return r;
    }

    const char *cause = r == -EBADMSG ? "is damaged" : "cannot be read";

    if (set_aside(path, aside) == 0) {
        diagnostics_add(warnings, path, 0, "%s, and was set aside as %s", cause, basename(aside));
    } else {
        stored->frozen |= r != -EBADMSG;
        diagnostics_add(warnings, path, 0, "%s, and could not be set aside: %m", cause);
    }
    return r;
}

int store_read(const char *folder, const char *name, int version, const char *digest,
               struct diagnostics *warnings, struct stored *ret) {
    char copy[NAME_MAX + 1];

    if (!folder)
        return 0;

    AUTO_FREE char *path = path_join(folder, name);
    AUTO_FREE char *copy_path = path_join(folder, copy_name(name, copy));
    int r = path && copy_path ? read_one(path, version, digest, warnings, ret) : -ENOMEM;

    if (r == -ENOMEM || read_one(copy_path, version, digest, warnings, ret) == -ENOMEM)
        return -ENOMEM;
    if (r < 0 && ret->content.data)
        diagnostics_add(warnings, path, 0, "%sthe last good copy is used instead",
                        r == -ENOENT ? "is missing; " : "");
    else if (r < 0 && ret->found && !ret->frozen)
        diagnostics_add(warnings, path, 0, "there is no good copy, so what it held is not in use");
    if (ret->content.data && !ret->frozen)
        store_write(folder, name, &ret->content);
    return 0;
}

void stored_clear(struct stored *stored) {
    bytes_clear(&stored->content);
}
