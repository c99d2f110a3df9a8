/* A parsed file, and getters that say what is wrong with a value and where. */
#pragma once

#include <libconfig.h>

#include "config/diagnostics.h"
#include "util/file.h"

#define FILE_SIZE_MAX (1024 * 1024)
#define BYTES_PER_VALUE 10 /* a size limit allows one value for each so many bytes */

/* Start from {.name, .diagnostics}; both are borrowed. */
struct document {
    const char *name;
    struct diagnostics *diagnostics;
    const config_setting_t *root; /* NULL until it is parsed */
    size_t size;
    config_t config;
};

#define AUTO_DOCUMENT CLEANUP(document_clear)

/* Succeeds if there is a tree to check, even though some of its values were refused. */
int document_parse(struct document *document, const char *data, size_t size, size_t size_max);
/* The same from the file of the document's name. One that a person named may also be a pipe, or
 * "-" for standard input. */
int document_load(struct document *document, bool named_by_person);
void document_clear(struct document *document);

/* Returns false. */
bool document_fault(struct document *document, const config_setting_t *node, const char *format,
                    ...) PRINTF(3, 4);

/* Reports a missing or newer `version`. False if it is newer, so that the rest means nothing. */
bool document_version(struct document *document, int supported);

/* NULL if the group is, or has no such key. The second reports a missing key. */
const config_setting_t *node_member(const config_setting_t *group, const char *key);
const config_setting_t *document_require(struct document *document, const config_setting_t *group,
                                         const char *key);

/* The key of a value, or of the list that it is in. */
const char *node_key(const config_setting_t *node);
unsigned node_line(const config_setting_t *node);

/* Whether it is a whole number that was written with a plus sign. The lexer makes those long. */
static inline bool node_has_plus(const config_setting_t *node) {
    return config_setting_type(node) == CONFIG_TYPE_INT64;
}

/* `parent` may be NULL. */
// NOLINTBEGIN(bugprone-macro-parentheses): a name that is being declared cannot have them.
#define NODE_FOREACH(child, parent)                                                   \
    for (const config_setting_t *child, *parent_ = (parent), *once_ = parent_; once_; \
         once_ = NULL)                                                                \
        for (unsigned index_ = 0; ((child) = config_setting_get_elem(parent_, index_)); index_++)
// NOLINTEND(bugprone-macro-parentheses)

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Each getter is false for a wrong value, which it reports, and for NULL, which it does not. */

/* Unknown keys are reported but leave it true. With NULL for `keys`, any key will do. */
bool document_group(struct document *document, const config_setting_t *node,
                    const char *const *keys);
bool document_list(struct document *document, const config_setting_t *node);
bool document_bool(struct document *document, const config_setting_t *node, bool *ret);
bool document_int(struct document *document, const config_setting_t *node, int min, int max,
                  int *ret);
bool document_number(struct document *document, const config_setting_t *node, double min,
                     double max, double *ret);
bool document_string(struct document *document, const config_setting_t *node, char *buffer,
                     size_t size);
/* The index of one of `names`, in any letter case. Empty names are not on offer. */
bool document_choice(struct document *document, const config_setting_t *node,
                     const char *const *names, size_t count, int *ret);
/* A list of a low and a high value, which are still to be read. */
bool document_pair(struct document *document, const config_setting_t *node,
                   const config_setting_t *ret[2]);
