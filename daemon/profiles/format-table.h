/* The built-in formats, with those of all layers of files laid over them. */
#pragma once

#include "profiles/layers.h"

/* The built-in ones, then the added ones in name order. */
struct format_table {
    struct format *items;
    size_t count, capacity;
    ARRAY(struct format_definition) definitions; /* of those that files define */
};

/* Start from {0}. False without memory. */
bool format_table_merge(struct format_table *table, const struct layers *const *parts,
                        size_t n_parts, struct diagnostics *faults);
void format_table_clear(struct format_table *table);

/* By name or alias, in any letter case; NULL if there is none. */
const struct format *format_table_find(const struct format_table *table, const char *name);
