/* The last set of site files that was good, kept for a start at which they are broken. */
#include <errno.h>

#include "config/digest.h"
#include "profiles/entry-file.h"
#include "profiles/profile-file.h"
#include "settings/internal.h"
#include "util/text.h"

#define SITE_COPY_FILE "site.conf"
/* But 1 while it has no modes or titles, so that release 1.1 can read it. */
#define SITE_COPY_VERSION 2

static void read_files(const struct settings *settings, struct document *document,
                       struct layers *layers) {
    const config_setting_t *files = document_require(document, document->root, "files");
    char name[1024];
    int layer;

    document_group(document, document->root, KEYS("version", "files", DIGEST_KEY));
    NODE_FOREACH(file, document_list(document, files) ? files : NULL)
        if (document_group(document, file,
                           KEYS("path", "layer", "profiles", "formats", "unit", ENTRY_LISTS)) &&
            document_string(document, document_require(document, file, "path"), name,
                            sizeof(name)) &&
            document_int(document, document_require(document, file, "layer"), LAYER_STOCK + 1,
                         LAYER_BUNDLE - 1, &layer))
            profile_file_read(layers, &settings->board, document, file, name, layer);
}

int site_copy_read(struct settings *settings, struct layers *ret) {
    CLEANUP(stored_clear) struct stored stored = {0};
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {SITE_COPY_FILE, &faults};
    int r = store_read(settings->state_dir, SITE_COPY_FILE, SITE_COPY_VERSION, NULL,
                       &settings->warnings[ABOUT_FILES], &stored);

    settings->site_copy_frozen = stored.frozen;
    settings->has_site_copy = stored.found;
    if (r < 0 || !stored.content.data)
        return r < 0 ? r : -ENOENT;
    if (document_parse(&document, stored.content.data, stored.content.size, STORE_SIZE_MAX) == 0)
        read_files(settings, &document, ret);
    return faults.out_of_memory ? -ENOMEM : faults.count ? -EBADMSG : 0;
}

static char *format_files(const struct board *board, const struct layers *site) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};
    size_t written = 0;

    if (text_stream_open(&out) < 0)
        return NULL;
    store_write_heading(out.file, "The last set of site profiles that was good",
                        site->entries.count ? SITE_COPY_VERSION : 1);
    fputs("files = (", out.file);
    ARRAY_FOREACH(file, &site->files) {
        int layer = layers_of_file(site, *file);

        if (layer < 0)
            continue;
        string_write(out.file, written++ ? ",\n{ " : "\n{ ", "path", *file);
        fprintf(out.file, " layer = %d;\n", layer);
        layers_write_file(out.file, board, site, *file);
        fputs("}", out.file);
    }
    fputs("\n);\n", out.file);
    return text_stream_take(&out);
}

void site_copy_write(struct settings *settings) {
    const struct layers *site = &settings->site;

    if (!settings->state_dir || settings->site_copy_frozen ||
        (!settings->has_site_copy &&
         site->profiles.count + site->formats.count + site->entries.count == 0))
        return;

    AUTO_FREE char *text = format_files(&settings->board, site);
    int r = store_write_text(settings->state_dir, SITE_COPY_FILE, text);

    settings->has_site_copy |= r == 0;
    if (r < 0)
        diagnostics_add(&settings->warnings[ABOUT_FILES], settings->state_dir, 0,
                        "cannot keep a copy of the site's profiles here: %s", strerror(-r));
}
