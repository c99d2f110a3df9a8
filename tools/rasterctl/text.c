/* Text that is safe on a terminal. */
#include <string.h>

#include "output.h"
#include "util/text.h"

#define REPLACEMENT 0xfffdU
#define COLUMNS_MAX 9

void *must(void *pointer) {
    if (!pointer) {
        fputs("rasterctl: Out of memory.\n", stderr);
        exit(EXIT_FAILURE);
    }
    return pointer;
}

char *text_vformat(const char *format, va_list arguments) {
    char *text;

    return must(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *text_format(const char *format, ...) {
    va_list arguments;
    char *text;

    va_start(arguments, format);
    text = text_vformat(format, arguments);
    va_end(arguments);
    return text;
}

void text_append(char **list, const char *separator, const char *word) {
    AUTO_FREE char *before = *list;

    *list = text_format("%s%s%s", before ? before : "", before ? separator : "", word);
}

/* The escapes are JSON's, so serialised JSON can pass through too, and comes out as UTF-8. */
static void write_escaped(FILE *file, const char *text, const char *end) {
    while (text < end) {
        uint32_t code = 0;
        size_t size = utf8_decode(text, (size_t)(end - text), &code);

        if (size > 0 && text_is_clean(text, size))
            fwrite(text, 1, size, file);
        else
            fprintf(file, "\\u%04x", size > 0 && code <= 0xffff ? (unsigned)code : REPLACEMENT);
        text += MAX(size, 1);
    }
}

void print_line(const char *format, ...) {
    AUTO_FREE char *text = NULL;
    va_list arguments;

    va_start(arguments, format);
    text = text_vformat(format, arguments);
    va_end(arguments);
    write_escaped(stdout, text, strchr(text, '\0'));
    putchar('\n');
}

void print_lines(FILE *file, const char *prefix, const char *text) {
    while (*text) {
        const char *end = strchrnul(text, '\n');

        fputs(prefix, file);
        write_escaped(file, text, end);
        fputc('\n', file);
        text = *end ? end + 1 : end;
    }
}

void print_json(json_object *object) {
    const char *text = json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE);

    print_lines(stdout, "", must((void *)text));
}

void table_add(struct table *table, const char *const *cells, size_t columns) {
    table->columns = MIN(columns, COLUMNS_MAX);
    table->cells = must(reallocarray(table->cells, table->count + columns, sizeof(char *)));
    for (size_t i = 0; i < table->columns; i++) {
        size_t size;
        FILE *file = must(open_memstream(&table->cells[table->count], &size));

        write_escaped(file, cells[i], strchr(cells[i], '\0'));
        fclose(file);
        must(table->cells[table->count++]);
    }
}

static int width_of(const char *text) {
    int width = 0;

    for (; *text; text++)
        width += ((unsigned char)*text & 0xc0) != 0x80;
    return width;
}

void table_print(struct table *table, const char *indent) {
    int widths[COLUMNS_MAX] = {0};

    for (size_t i = 0; i < table->count; i++)
        widths[i % table->columns] = MAX(widths[i % table->columns], width_of(table->cells[i]));

    for (size_t row = 0; row < table->count; row += table->columns) {
        int padding = 0; /* held back, so that no line ends in spaces */

        fputs(indent, stdout);
        for (size_t column = 0; column < table->columns; column++) {
            AUTO_FREE char *cell = table->cells[row + column];

            if (*cell) {
                printf("%*s%s", padding, "", cell);
                padding = 0;
            }
            padding += widths[column] - width_of(cell) + 2;
        }
        putchar('\n');
    }
    free(table->cells);
    *table = (struct table){0};
}
