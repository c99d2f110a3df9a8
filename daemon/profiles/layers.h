/* What profile files say, file by file, before anything is merged. */
#pragma once

#include <dirent.h>
#include <stdio.h>

#include "config/document.h"
#include "profiles/entries.h"

#define PROFILE_FILE_VERSION 1

/* Each applies to the site's files together, and to a bundle. */
#define PROFILES_MAX 4096
#define FORMATS_MAX 1024
#define FILES_MAX 4096
#define FILES_SIZE_MAX (16 * FILE_SIZE_MAX)

/* An export holds the site's formats and the learnt ones too. */
#define BUNDLE_FORMATS_MAX 2048

#define LAYER_STOCK 0 /* the site's folders count up from here */
#define LAYER_BUNDLE 1000000

struct place {
    const char *file;
    unsigned line;
    int layer;
};

static inline enum origin layer_origin(int layer) {
    return layer == LAYER_STOCK    ? ORIGIN_STOCK
           : layer == LAYER_BUNDLE ? ORIGIN_BUNDLE
                                   : ORIGIN_SITE;
}

/* A place with no file stands for a key that is not stated. A definition with no name is a file's
 * `unit` group. */
struct definition {
    char name[NAME_SIZE], inherits[NAME_SIZE];
    struct match match;
    struct place place, inherits_place, match_place;
    struct values values;
    struct place plus_place; /* of the first code that has a plus sign, as if it were an offset */
    int plus_control;
    bool keeps_b_plus; /* lend_b_plus = false: its B+ does not make its format a lender of B+ */
};

struct format_definition {
    struct format format;
    struct place place;
};

/* In rising priority. Start from {0}. */
struct layers {
    ARRAY(struct definition) profiles;
    ARRAY(struct format_definition) formats;
    struct entries entries;     /* merged as they are read */
    struct place entries_place; /* the last file that had any, which stands for all */
    ARRAY(char *) files;        /* the names that places point to */
    size_t bytes;
    bool incomplete; /* something was not read, so names that it defines would seem unknown */
    bool missing;    /* it is empty only because its files could not be used */
};

#define AUTO_LAYERS CLEANUP(layers_clear)

void layers_clear(struct layers *layers);
/* Frees what `to` held, and leaves `from` empty. */
void layers_move(struct layers *to, struct layers *from);

/* These add to the layers, and report every fault. */
void layers_read_document(struct layers *layers, const struct board *board,
                          struct document *document, int layer);
void layers_read_file(struct layers *layers, const struct board *board, const char *path, int layer,
                      bool named_by_person, struct diagnostics *faults);
void layers_read_folder(struct layers *layers, const struct board *board, const char *path,
                        int layer, bool may_be_missing, struct diagnostics *faults);

#define place_fault(faults, place, ...) \
    diagnostics_add(faults, (place).file, (place).line, __VA_ARGS__)

/* Whether a folder's file of this name is a profile file. */
bool layers_take_name(const char *name);
/* Those of a folder, in the order of reading and as scandir() gives them; or a negative errno. */
int layers_list_folder(const char *path, struct dirent ***ret);

/* `file` is one of the layers' `files`. Its layer is -1 if it defines nothing. */
int layers_of_file(const struct layers *layers, const char *file);
/* Writes what it defines, without the version. */
void layers_write_file(FILE *out, const struct board *board, const struct layers *layers,
                       const char *file);
