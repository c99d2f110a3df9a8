#include "config/digest.h"

#include <inttypes.h>
#include <stdio.h>

/* FNV-1a */
#define OFFSET_BASIS UINT64_C(0xcbf29ce484222325)
#define PRIME UINT64_C(0x100000001b3)

static uint64_t add_byte(uint64_t hash, uint8_t byte) {
    return (hash ^ byte) * PRIME;
}

static uint64_t add_text(uint64_t hash, const char *text) {
    for (; *text; text++)
        hash = add_byte(hash, *text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
    return add_byte(hash, 0);
}

static uint64_t add_number(uint64_t hash, double number) {
    uint64_t bits;

    memcpy(&bits, &number, sizeof(bits));
    for (int shift = 0; shift < 64; shift += 8)
        hash = add_byte(hash, (uint8_t)(bits >> shift));
    return hash;
}

static uint64_t add_node(uint64_t hash, const config_setting_t *node) {
    const char *key = config_setting_name(node);

    if (key && strcmp(key, DIGEST_KEY) == 0)
        return hash;
    hash = add_text(hash, key ? key : "");
    if (config_setting_is_number(node))
        return add_number(add_byte(hash, 'n'), config_setting_get_float(node));
    if (config_setting_type(node) == CONFIG_TYPE_STRING)
        return add_text(add_byte(hash, 's'), config_setting_get_string(node));
    if (config_setting_type(node) == CONFIG_TYPE_BOOL)
        return add_byte(hash, config_setting_get_bool(node) ? 't' : 'f');
    hash = add_byte(hash, config_setting_is_group(node) ? '{' : '(');
    NODE_FOREACH(child, node)
        hash = add_node(hash, child);
    return add_byte(hash, ')');
}

void document_digest(const struct document *document, char ret[DIGEST_SIZE]) {
    snprintf(ret, DIGEST_SIZE, "%016" PRIx64, add_node(OFFSET_BASIS, document->root));
}
