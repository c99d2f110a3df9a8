#include "profiles/entries.h"

#include <errno.h>
#include <math.h>
#include <strings.h>

#include "util/text.h"

/* Rates are rounded where they are typed, but one more line in a field moves them further. */
#define SAME_RATES 0.001

/* A file may correct a format's rates by this much. */
#define SAME_FORMAT 0.04

struct numbers numbers_none(void) {
    struct numbers numbers;

    for (int id = 0; id < CONTROLS_MAX; id++)
        numbers.of[id] = NUMBER_UNSET;
    return numbers;
}

static size_t count_numbers(const struct numbers *numbers) {
    size_t count = 0;

    for (int id = 0; id < CONTROLS_MAX; id++)
        count += numbers->of[id] != NUMBER_UNSET;
    return count;
}

bool numbers_empty(const struct numbers *numbers) {
    return count_numbers(numbers) == 0;
}

struct numbers numbers_from(const struct values *values) {
    struct numbers numbers;

    for (int id = 0; id < CONTROLS_MAX; id++)
        numbers.of[id] =
            (int16_t)(values->code[id] == VALUE_UNSET ? NUMBER_UNSET : values->code[id]);
    return numbers;
}

struct values numbers_as_values(const struct numbers *numbers) {
    struct values values;

    for (int id = 0; id < CONTROLS_MAX; id++)
        values.code[id] = (int16_t)MAX(numbers->of[id], VALUE_UNSET);
    return values;
}

bool title_is_valid(const char *title) {
    size_t left = strnlen(title, TITLE_SIZE), length;
    uint32_t code;

    if (left == TITLE_SIZE)
        return false;
    for (; left > 0; title += length, left -= length) {
        length = utf8_decode(title, left, &code);
        /* sd-bus refuses Unicode's noncharacters. */
        if (length == 0 || (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe)
            return false;
    }
    return true;
}

struct entry_key key_of_title(const char *title) {
    return (struct entry_key){ENTRY_TITLE, title};
}

/* The rates are rounded to what a file holds of them. */
struct entry_key key_of_mode(enum entry_kind kind, const struct mode *mode) {
    struct entry_key key = {kind, "", *mode};

    key.mode.h_hz = round(mode->h_hz * 1e3) / 1e3;
    key.mode.v_hz = round(mode->v_hz * 1e6) / 1e6;
    return key;
}

struct entry_key key_of_source(enum channel channel, const struct source *source) {
    const struct format *format = &source->format;
    struct entry_key key =
        key_of_mode(ENTRY_SOURCE_OFFSETS, &(struct mode){format->h_hz, format->v_hz});

    key.name = format->name;
    key.decoder = channel == CHANNEL_DECODER;
    key.measured = format_is_ad_hoc(format);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        key.traits[trait] = source_trait(source, trait);
    return key;
}

struct entry_key key_of_unit(void) {
    return (struct entry_key){ENTRY_SOURCE_OFFSETS, "", .unit_wide = true};
}

struct source key_source(const struct entry_key *key) {
    struct source source = {
        {"", key->mode.h_hz, key->mode.v_hz, key->measured ? FORMAT_UNLISTED : FORMAT_FILE}};

    name_copy(source.format.name, key->name);
    for (enum trait trait = 0; trait < TRAITS; trait++)
        source_set_trait(&source, trait, key->traits[trait]);
    return source;
}

static bool rates_within(const struct mode *a, const struct mode *b, double slack) {
    return fabs(a->h_hz - b->h_hz) <= slack * b->h_hz && fabs(a->v_hz - b->v_hz) <= slack * b->v_hz;
}

bool modes_are_one(const struct mode *a, const struct mode *b) {
    if (mode_has_timing(a) != mode_has_timing(b))
        return false;
    return mode_has_timing(a) ? modes_same_raster(a, b)
                              : a->interlaced == b->interlaced && rates_within(a, b, SAME_RATES);
}

void entry_overlay(const struct value_entry *entry, struct numbers *numbers) {
    if (entry)
        for (size_t i = 0; i < entry->count; i++)
            numbers->of[entry->items[i].id] = entry->items[i].number;
}

struct numbers entry_numbers(const struct value_entry *entry) {
    struct numbers numbers = numbers_none();

    entry_overlay(entry, &numbers);
    return numbers;
}

/* Its numbers and its texts follow it, in one block. */
static struct value_entry *entry_new(const struct entry_key *key, const struct numbers *numbers,
                                     const struct entry_notes *notes) {
    size_t count = count_numbers(numbers), name_size = strlen(key->name) + 1;
    size_t foreign_size = notes->foreign ? strlen(notes->foreign) + 1 : 0;
    struct value_entry *entry =
        malloc(sizeof(*entry) + count * sizeof(*entry->items) + name_size + foreign_size);

    if (!entry)
        return NULL;

    char *texts = (char *)(entry->items + count);

    *entry = (struct value_entry){1, *key, *notes};
    for (int id = 0; id < CONTROLS_MAX; id++)
        if (numbers->of[id] != NUMBER_UNSET)
            entry->items[entry->count++] = (struct entry_number){(int16_t)id, numbers->of[id]};
    entry->key.name = memcpy(texts, key->name, name_size);
    if (notes->foreign)
        entry->notes.foreign = memcpy(texts + name_size, notes->foreign, foreign_size);
    return entry;
}

static struct value_entry *entry_ref(const struct value_entry *entry) {
    struct value_entry *shared = (struct value_entry *)entry;

    shared->refs++;
    return shared;
}

static void entry_unref(struct value_entry *entry) {
    if (--entry->refs == 0)
        free(entry);
}

static int by_kind(const struct entry_key *a, const struct entry_key *b) {
    return (int)a->kind - (int)b->kind;
}

/* Keys that are the same are equal by this, but not the reverse. */
static int by_place(const struct entry_key *a, const struct entry_key *b) {
    int r = by_kind(a, b);

    if (r == 0)
        r = strcasecmp(a->name, b->name);
    if (r == 0)
        r = (int)a->mode.v.active - (int)b->mode.v.active;
    return r ? r : (int)a->mode.v.total - (int)b->mode.v.total;
}

typedef int (*key_order)(const struct entry_key *a, const struct entry_key *b);

/* The index of the first that is not before the key, or with `after` the first that is after it. */
static size_t bound(const struct entries *entries, const struct entry_key *key, key_order order,
                    bool after) {
    size_t low = 0, high = entries->count;

    while (low < high) {
        size_t middle = (low + high) / 2;

        if (order(&entries->items[middle]->key, key) < (int)after)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct entry_range range_of(const struct entries *entries, const struct entry_key *key,
                                   key_order order) {
    size_t first = bound(entries, key, order, false),
           count = bound(entries, key, order, true) - first;

    return (struct entry_range){count ? entries->items + first : NULL, count};
}

struct entry_range entries_of_kind(const struct entries *entries, enum entry_kind kind) {
    return range_of(entries, &(struct entry_key){kind}, by_kind);
}

/* For two keys in one place. */
static bool is_same(const struct entry_key *a, const struct entry_key *b) {
    if (a->kind != ENTRY_SOURCE_OFFSETS)
        return a->kind == ENTRY_TITLE || modes_are_one(&a->mode, &b->mode);
    return a->decoder == b->decoder && a->unit_wide == b->unit_wide &&
           memcmp(a->traits, b->traits, sizeof(a->traits)) == 0 &&
           rates_within(&a->mode, &b->mode, SAME_FORMAT);
}

/* The oldest that fits, so that no later entry can take a mode from the one that it was saved in.
 */
static struct value_entry *const *slot_of(const struct entries *entries,
                                          const struct entry_key *key) {
    struct entry_range range = range_of(entries, key, by_place);

    ARRAY_FOREACH(entry, &range)
        if (is_same(&(*entry)->key, key))
            return entry;
    return NULL;
}

const struct value_entry *entries_find(const struct entries *entries, const struct entry_key *key) {
    struct value_entry *const *slot = slot_of(entries, key);

    return slot ? *slot : NULL;
}

static bool is_alike(const struct board *board, const struct entry_key *a,
                     const struct entry_key *b) {
    if (a->decoder != b->decoder || a->unit_wide != b->unit_wide ||
        (a->traits[TRAIT_SCAN] == SCAN_PROGRESSIVE) !=
            (b->traits[TRAIT_SCAN] == SCAN_PROGRESSIVE) ||
        !rates_within(&a->mode, &b->mode, 2 * SAME_FORMAT))
        return false;
    for (enum trait trait = 0; trait < TRAITS; trait++)
        if (a->traits[trait] && b->traits[trait] && a->traits[trait] != b->traits[trait])
            return false;
    if (strcasecmp(a->name, b->name) == 0)
        return true;

    struct source one = key_source(a), other = key_source(b);

    return a->mode.h_hz > 0 &&
           (a->measured || b->measured ? board_formats_alike(board, &one.format, &other.format)
                                       : rates_within(&a->mode, &b->mode, 0));
}

const struct value_entry *entries_find_alike(const struct entries *entries,
                                             const struct board *board,
                                             const struct entry_key *key) {
    const struct value_entry *found = entries_find(entries, key);

    if (found || key->kind != ENTRY_SOURCE_OFFSETS)
        return found;

    struct entry_range sources = entries_of_kind(entries, key->kind);

    ARRAY_FOREACH(entry, &sources)
        if (is_alike(board, &(*entry)->key, key) &&
            (!found || (*entry)->notes.saved_usec > found->notes.saved_usec))
            found = *entry;
    return found;
}

bool entries_hold(const struct entries *entries, const struct value_entry *entry) {
    struct entry_range range = range_of(entries, &entry->key, by_place);

    ARRAY_FOREACH(other, &range)
        if (*other == entry)
            return true;
    return false;
}

/* Takes over the reference, even if it fails. */
static int insert(struct entries *entries, struct value_entry *entry) {
    if (!ARRAY_RESERVE(entries, entries->count + 1)) {
        entry_unref(entry);
        return -ENOMEM;
    }

    size_t at = bound(entries, &entry->key, by_place, true);

    memmove(entries->items + at + 1, entries->items + at,
            (entries->count++ - at) * sizeof(struct value_entry *));
    entries->items[at] = entry;
    return 0;
}

int entries_put(struct entries *entries, const struct entry_key *key, const struct numbers *numbers,
                const struct entry_notes *notes) {
    struct value_entry **slot = (struct value_entry **)slot_of(entries, key), *entry = NULL;

    if ((notes->foreign || !numbers_empty(numbers)) &&
        !(entry = entry_new(slot ? &(*slot)->key : key, numbers, notes)))
        return -ENOMEM;
    if (!slot)
        return entry ? insert(entries, entry) : 0;
    entry_unref(*slot);
    if (entry)
        *slot = entry;
    else
        ARRAY_REMOVE(entries, slot);
    return 0;
}

int entries_overlay_one(struct entries *entries, const struct value_entry *top) {
    const struct value_entry *old = entries_find(entries, &top->key);

    if (!old)
        return insert(entries, entry_ref(top));

    struct numbers numbers = entry_numbers(old);
    struct entry_notes notes = top->notes;

    entry_overlay(top, &numbers);
    notes.service |= old->notes.service;
    notes.foreign = notes.foreign ? notes.foreign : old->notes.foreign;
    return entries_put(entries, &top->key, &numbers, &notes);
}

int entries_overlay(struct entries *entries, const struct entries *top) {
    if (entries->count == 0)
        return entries_copy(top, entries);
    ARRAY_FOREACH(entry, top)
        if (entries_overlay_one(entries, *entry) < 0)
            return -ENOMEM;
    return 0;
}

int entries_copy(const struct entries *entries, struct entries *ret) {
    entries_clear(ret);
    if (!ARRAY_RESERVE(ret, entries->count))
        return -ENOMEM;
    ARRAY_FOREACH(entry, entries)
        ret->items[ret->count++] = entry_ref(*entry);
    return 0;
}

size_t entries_remove_if(struct entries *entries,
                         bool (*goes)(const struct value_entry *entry, const void *userdata),
                         const void *userdata) {
    size_t kept = 0, count = entries->count;

    for (size_t i = 0; i < count; i++)
        if (goes(entries->items[i], userdata))
            entry_unref(entries->items[i]);
        else
            entries->items[kept++] = entries->items[i];
    entries->count = kept;
    return count - kept;
}

void entries_clear(struct entries *entries) {
    ARRAY_FOREACH(entry, entries)
        entry_unref(*entry);
    free(entries->items);
    *entries = (struct entries){0};
}

bool entries_within_limits(const struct entries *entries) {
    for (enum entry_kind kind = 0; kind < ENTRY_KINDS; kind++)
        if (entries_of_kind(entries, kind).count > (kind == ENTRY_TITLE ? TITLES_MAX : MODES_MAX))
            return false;
    return true;
}

bool control_is_per_mode(const struct board *board, int id) {
    return board_control_channel(board, id) == CHANNEL_MAIN && id != board->b_plus &&
           !(board_control(board, id)->flags & CONTROL_UNIT_WIDE);
}

bool control_takes_offsets(const struct board *board, int id) {
    return id != board->b_plus && !(board_control(board, id)->flags & CONTROL_SERVICE);
}
