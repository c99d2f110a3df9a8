/* The site's profile files, as members of an archive. */
#pragma once

#include "backup/archive.h"
#include "backup/folders.h"
#include "profiles/layers.h"

/* False unless the member is a site's file. `ret_folder` counts from 0. */
bool site_member(const struct member *member, size_t *ret_folder, const char **ret_name);

/* Adds the files that are in the folders now. A folder that does not exist has none. */
int site_read_folders(const struct folders *folders, struct archive *archive);

/* Adds files that say what the layers do. Fails only for want of memory. */
int site_from_layers(const struct board *board, const struct layers *layers,
                     struct archive *archive);

/* Reads the archive's files as if they were in the folders. */
void site_to_layers(const struct board *board, const struct archive *archive,
                    const struct folders *folders, struct layers *layers,
                    struct diagnostics *faults);

/* 1 if both say the same, file by file; 0 if not; or -ENOMEM. */
int site_same_layers(const struct board *board, const struct layers *a, const struct layers *b);

/* Whether the folders hold just the archive's files, byte for byte. */
bool site_is_in_folders(const struct archive *archive, const struct folders *folders);
