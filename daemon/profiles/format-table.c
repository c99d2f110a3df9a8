#include "profiles/format-table.h"

static const struct format unmeasured = {FORMAT_UNMEASURED};

static int by_name_then_place(const void *left, const void *right) {
    const struct format_definition *a = left, *b = right;
    int r = strcasecmp(a->format.name, b->format.name);

    if (r == 0)
        r = a->place.layer - b->place.layer;
    if (r == 0)
        r = strcmp(a->place.file, b->place.file);
    return r ? r : (int)a->place.line - (int)b->place.line;
}

static bool may_define(const struct format_definition *definition, struct diagnostics *faults) {
    const struct format *built_in = formats_find(formats_built_in(), definition->format.name);

    if (!format_is_unmeasured(&definition->format) &&
        (!built_in || built_in->origin != FORMAT_STANDARD))
        return true;
    place_fault(faults, definition->place,
                "\"%s\" is a standard format, which cannot be redefined; choose another name",
                definition->format.name);
    return false;
}

/* Of the definitions of one name, the last stays. */
static void drop_overridden(struct format_table *table, struct diagnostics *faults) {
    struct format_definition *items = table->definitions.items, *last = NULL;
    size_t count = 0;

    qsort(items, table->definitions.count, sizeof(*items), by_name_then_place);
    ARRAY_FOREACH(definition, &table->definitions) {
        if (!last || strcasecmp(last->format.name, definition->format.name) != 0)
            last = &items[count++];
        else if (last->place.file == definition->place.file)
            place_fault(faults, definition->place, "format \"%s\" is already defined on line %u",
                        definition->format.name, last->place.line);
        *last = *definition;
    }
    table->definitions.count = count;
}

bool format_table_merge(struct format_table *table, const struct layers *const *parts,
                        size_t n_parts, struct diagnostics *faults) {
    struct format_list built_in = formats_built_in();

    if (!ARRAY_RESERVE(&table->definitions, 1))
        return false;
    for (size_t i = 0; i < n_parts; i++)
        ARRAY_FOREACH(definition, &parts[i]->formats)
            if (may_define(definition, faults) && !ARRAY_APPEND(&table->definitions, *definition))
                return false;
    drop_overridden(table, faults);
    if (!ARRAY_RESERVE(table, built_in.count + table->definitions.count))
        return false;

    struct format *formats = table->items;

    memcpy(formats, built_in.items, built_in.count * sizeof(*formats));
    table->count = built_in.count;
    ARRAY_FOREACH(definition, &table->definitions) {
        const struct format *old = formats_find(built_in, definition->format.name);

        if (old)
            name_copy(definition->format.name, old->name);
        formats[old ? (size_t)(old - built_in.items) : table->count++] = definition->format;
    }
    return true;
}

static int name_against_format(const void *name, const void *format) {
    return strcasecmp(name, ((const struct format *)format)->name);
}

const struct format *format_table_find(const struct format_table *table, const char *name) {
    const struct format *formats = table->items;
    size_t n_built_in = formats_built_in().count;
    const struct format *format = formats_find((struct format_list){formats, n_built_in}, name);

    if (strcasecmp(name, unmeasured.name) == 0)
        return &unmeasured;
    return format ? format
                  : bsearch(name, formats + n_built_in, table->count - n_built_in, sizeof(*formats),
                            name_against_format);
}

void format_table_clear(struct format_table *table) {
    free(table->items);
    free(table->definitions.items);
    *table = (struct format_table){0};
}
