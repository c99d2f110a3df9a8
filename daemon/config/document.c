#include "config/document.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>

#include "config/decode.h"
#include "config/lexer.h"
#include "util/memory.h"
#include "util/text.h"

#define NAMES_SIZE 256
#define LARGE_FILE_SIZE 16384 /* its tree may take thirty times as much */

/* What libconfig's tree takes with 64-bit glibc, rounded up; and some for the other threads. */
#define NODE_BYTES 144
#define TABLE_BYTES 192
#define SPARE_BYTES (256 * 1024)

static int refuse_size(struct document *document, size_t size_max) {
    document->diagnostics->too_large = true;
    return diagnostics_add(document->diagnostics, document->name, 0,
                           "larger than the limit of %zu MiB", size_max >> 20);
}

/* libconfig crashes when an allocation fails, so it is not started without room for its tree. It
 * takes a node and a name for each value, a table for each group or list, and copies of the text.
 */
static bool has_room_for_tree(const struct rewritten *rewritten) {
    return memory_available(rewritten->values * NODE_BYTES +
                            rewritten->groups_and_lists * TABLE_BYTES +
                            2 * strlen(rewritten->text) + SPARE_BYTES);
}

int document_parse(struct document *document, const char *data, size_t size, size_t size_max) {
    CLEANUP(bytes_clear) struct bytes decoded = {0};
    struct rewritten rewritten = {0};

    if (size > size_max)
        return refuse_size(document, size_max);
    document->size = size;
    if (decode_text(data, size, &decoded) < 0)
        return diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);

    int r = lexer_rewrite(document->name, decoded.data, decoded.size, size_max / BYTES_PER_VALUE,
                          document->diagnostics, &rewritten);
    AUTO_FREE char *text = rewritten.text;

    if (r < 0)
        return r;
    bytes_clear(&decoded);
    if (!has_room_for_tree(&rewritten))
        return diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
    config_init(&document->config);
    config_set_auto_convert(&document->config, CONFIG_TRUE);
    if (!config_read_string(&document->config, text)) {
        r = diagnostics_add(document->diagnostics, document->name,
                            config_error_line(&document->config), "%s",
                            config_error_text(&document->config));
        config_destroy(&document->config);
        return r;
    }
    document->root = config_root_setting(&document->config);
    return 0;
}

static int read_named(const char *path, struct bytes *ret) {
    if (strcmp(path, "-") == 0)
        return file_read_fd(STDIN_FILENO, FILE_SIZE_MAX, ret);

    AUTO_CLOSE int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

    return fd < 0 ? -errno : file_read_fd(fd, FILE_SIZE_MAX, ret);
}

int document_load(struct document *document, bool named_by_person) {
    CLEANUP(bytes_clear) struct bytes bytes = {0};
    int r = named_by_person ? read_named(document->name, &bytes)
                            : file_read_regular(document->name, FILE_SIZE_MAX, &bytes);

    if (r == -EFBIG)
        return refuse_size(document, FILE_SIZE_MAX);
    if (r < 0)
        return diagnostics_add_errno(document->diagnostics, document->name, r);
    return document_parse(document, bytes.data, bytes.size, FILE_SIZE_MAX);
}

void document_clear(struct document *document) {
    if (TAKE(document->root))
        config_destroy(&document->config);
    if (document->size > LARGE_FILE_SIZE)
        memory_release();
}

const char *node_key(const config_setting_t *node) {
    while (node && !config_setting_name(node))
        node = config_setting_parent(node);
    return node ? config_setting_name(node) : "the file";
}

unsigned node_line(const config_setting_t *node) {
    return MAX(config_setting_source_line(node), 1);
}

const config_setting_t *node_member(const config_setting_t *group, const char *key) {
    return group ? config_setting_get_member(group, key) : NULL;
}

bool document_fault(struct document *document, const config_setting_t *node, const char *format,
                    ...) {
    va_list args;

    va_start(args, format);
    diagnostics_addv(document->diagnostics, document->name, node_line(node), format, args);
    va_end(args);
    return false;
}

const config_setting_t *document_require(struct document *document, const config_setting_t *group,
                                         const char *key) {
    const config_setting_t *node = node_member(group, key);

    if (group && !node)
        document_fault(document, group, "\"%s\" is missing from %s", key, node_key(group));
    return node;
}

bool document_version(struct document *document, int supported) {
    const config_setting_t *node = node_member(document->root, "version");
    int version = 0;

    if (!node)
        document_fault(document, document->root,
                       "\"version\" is missing; start the file with version = %d;", supported);
    if (document_int(document, node, 1, INT_MAX, &version) && version > supported)
        return document_fault(document, node,
                              "version %d is newer than this rasterd, which reads version %d",
                              version, supported);
    return true;
}

static bool has_type(struct document *document, const config_setting_t *node, int type,
                     const char *wanted) {
    /* An array is the lexer's mark for a value that it has already refused. */
    if (!node || config_setting_is_array(node))
        return false;
    if (config_setting_type(node) == type ||
        (type == CONFIG_TYPE_FLOAT && config_setting_is_number(node)))
        return true;
    return document_fault(document, node, "%s%s must be %s",
                          config_setting_name(node) ? "" : "each item of ", node_key(node), wanted);
}

/* How to end a message about a word that is none of `names`: the one that was meant, or all. */
static const char *hint_at(const char *word, const char *const *names, size_t count,
                           char buffer[NAMES_SIZE]) {
    struct suggestion suggestion = {.word = word};
    size_t used = 0;

    buffer[0] = '\0';
    for (size_t i = 0; i < count && used < NAMES_SIZE; i++) {
        if (!*names[i])
            continue;
        suggestion_offer(&suggestion, names[i]);
        used += snprintf(buffer + used, NAMES_SIZE - used, "%s%s",
                         used ? ", " : "; use one of: ", names[i]);
    }
    if (suggestion.best)
        snprintf(buffer, NAMES_SIZE, "%s", suggestion_hint(&suggestion));
    return buffer;
}

static int find_name(const char *word, const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (*names[i] && strcasecmp(names[i], word) == 0)
            return (int)i;
    return -ENOENT;
}

bool document_group(struct document *document, const config_setting_t *node,
                    const char *const *keys) {
    char hint[NAMES_SIZE];
    size_t count = 0;

    if (!has_type(document, node, CONFIG_TYPE_GROUP, "a group: { key = value; ... }"))
        return false;
    if (!keys)
        return true;
    while (keys[count])
        count++;
    NODE_FOREACH(member, node)
        if (find_name(node_key(member), keys, count) < 0)
            document_fault(document, member, "unknown key \"%s\"%s", node_key(member),
                           hint_at(node_key(member), keys, count, hint));
    return true;
}

bool document_list(struct document *document, const config_setting_t *node) {
    return has_type(document, node, CONFIG_TYPE_LIST, "a list: ( item, item, ... )");
}

bool document_bool(struct document *document, const config_setting_t *node, bool *ret) {
    if (!has_type(document, node, CONFIG_TYPE_BOOL, "true or false, without quotes"))
        return false;
    *ret = config_setting_get_bool(node);
    return true;
}

bool document_number(struct document *document, const config_setting_t *node, double min,
                     double max, double *ret) {
    if (!has_type(document, node, CONFIG_TYPE_FLOAT, "a number, without quotes"))
        return false;

    double value = config_setting_get_float(node);

    if (value < min || value > max)
        return document_fault(document, node, "%s = %.10g is out of range; use %.10g to %.10g",
                              node_key(node), value, min, max);
    *ret = value;
    return true;
}

bool document_int(struct document *document, const config_setting_t *node, int min, int max,
                  int *ret) {
    double value = 0;

    if (!document_number(document, node, min, max, &value))
        return false;
    if (value != floor(value))
        return document_fault(document, node, "%s = %.10g is not a whole number; use %.0f or %.0f",
                              node_key(node), value, floor(value), ceil(value));
    *ret = (int)value;
    return true;
}

static const char *string_of(struct document *document, const config_setting_t *node) {
    return has_type(document, node, CONFIG_TYPE_STRING, "text in quotes")
               ? config_setting_get_string(node)
               : NULL;
}

bool document_string(struct document *document, const config_setting_t *node, char *buffer,
                     size_t size) {
    const char *text = string_of(document, node);

    if (!text)
        return false;
    if (strlen(text) >= size)
        return document_fault(document, node, "%s is longer than the limit of %zu bytes",
                              node_key(node), size - 1);
    memcpy(buffer, text, strlen(text) + 1);
    return true;
}

bool document_choice(struct document *document, const config_setting_t *node,
                     const char *const *names, size_t count, int *ret) {
    const char *text = string_of(document, node);
    char hint[NAMES_SIZE];

    if (!text)
        return false;

    int index = find_name(text, names, count);

    if (index < 0)
        return document_fault(document, node, "%s cannot be \"%s\"%s", node_key(node),
                              TEXT_ESCAPED(text), hint_at(text, names, count, hint));
    *ret = index;
    return true;
}

bool document_pair(struct document *document, const config_setting_t *node,
                   const config_setting_t *ret[2]) {
    if (!has_type(document, node, CONFIG_TYPE_LIST, "a range: [ low, high ]"))
        return false;

    int length = config_setting_length(node);

    if (length != 2)
        return document_fault(document, node, "%s must be two values, [ low, high ]%s",
                              node_key(node),
                              length > 2 ? "; write a decimal point, not a decimal comma" : "");
    ret[0] = config_setting_get_elem(node, 0);
    ret[1] = config_setting_get_elem(node, 1);
    return true;
}
