/*
 * Output. A command builds its result as JSON, and the text for people is made from that or from
 * the same answer of the daemon, so the two cannot disagree. Running out of memory ends the
 * program.
 */
#pragma once

#include <json.h>
#include <rasterd/client.h>
#include <stdarg.h>
#include <stdio.h>

#include "util/macro.h"

/* text.c */

void *must(void *pointer) __attribute__((returns_nonnull));
char *text_format(const char *format, ...) PRINTF(1, 2);
char *text_vformat(const char *format, va_list arguments) PRINTF(1, 0);

/* Adds a word to a list such as "a, b". The list starts as NULL, and the caller frees it. */
void text_append(char **list, const char *separator, const char *word);

/* These escape whatever a terminal would obey, since names come from users. */
void print_line(const char *format, ...) PRINTF(1, 2);
void print_lines(FILE *file, const char *prefix, const char *text); /* a prefix for each line */
void print_json(json_object *object);                               /* on one line */

/* Columns that line up. Every row has as many cells as the first. */
struct table {
    char **cells;
    size_t count, columns;
};

#define TABLE_ROW(table, ...)                            \
    table_add(table, (const char *const[]){__VA_ARGS__}, \
              COUNT_OF(((const char *const[]){__VA_ARGS__})))
void table_add(struct table *table, const char *const *cells, size_t columns);
void table_print(struct table *table, const char *indent); /* and empties it */

/* result.c */

#define AUTO_JSON CLEANUP(json_object_putp)
DEFINE_CLEANUP(json_object *, json_object_put)

json_object *new_object(void);
json_object *new_array(void);
json_object *new_string(const char *string);
json_object *new_double(double number);
json_object *from_value(const rasterd_value *value);

/* These take `item` over, and return it. */
json_object *put(json_object *object, const char *key, json_object *item);
json_object *append(json_object *array, json_object *item);
void put_string(json_object *object, const char *key, const char *string);
void put_int(json_object *object, const char *key, int64_t integer);
void put_bool(json_object *object, const char *key, bool flag);
void put_items(json_object *object, const rasterd_value *dict);
void put_properties(json_object *object, const rasterd_value *status); /* keys in snake_case */

/* What is missing reads as NULL, "", 0 or false. */
json_object *member(json_object *object, const char *key);
const char *text_of(json_object *object, const char *key); /* numbers and booleans too */
int64_t int_of(json_object *object, const char *key);
double double_of(json_object *object, const char *key);
bool bool_of(json_object *object, const char *key);
bool text_is(json_object *object, const char *key, const char *wanted);
size_t length(json_object *array);
json_object *item_at(json_object *array, size_t index);

/* "a b c" for an array, "a=1 b=2" for an object. The caller frees these. */
char *join(json_object *items, const char *separator);
char *join_hex(json_object *bytes); /* "--" for -1 */
char *time_text(int64_t epoch_usec);

#define FOR_EACH(item, array) \
    for (size_t item##_index = 0; ((item) = item_at(array, item##_index)); item##_index++)
