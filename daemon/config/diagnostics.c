#include "config/diagnostics.h"

#include <errno.h>

#include "util/text.h"

#define LINE_SIZE 2048

int diagnostics_addv(struct diagnostics *diagnostics, const char *file, unsigned line,
                     const char *format, va_list args) {
    char text[LINE_SIZE];
    int used = 0;

    if (diagnostics->count++ >= DIAGNOSTICS_MAX)
        return -EBADMSG;
    if (file && line)
        used = snprintf(text, sizeof(text), "%.1024s:%u: ", file, line);
    else if (file)
        used = snprintf(text, sizeof(text), "%.1024s: ", file);
    vsnprintf(text + used, sizeof(text) - used, format, args);

    char *clean = text_escape(text);

    if (!clean || !ARRAY_APPEND(&diagnostics->lines, clean)) {
        free(clean);
        diagnostics->out_of_memory = true;
    }
    return -EBADMSG;
}

int diagnostics_add(struct diagnostics *diagnostics, const char *file, unsigned line,
                    const char *format, ...) {
    va_list args;

    va_start(args, format);
    diagnostics_addv(diagnostics, file, line, format, args);
    va_end(args);
    return -EBADMSG;
}

int diagnostics_add_errno(struct diagnostics *diagnostics, const char *file, int negative_errno) {
    if (negative_errno == -ENOMEM)
        diagnostics->out_of_memory = true;
    diagnostics_add(diagnostics, file, 0, "cannot be read: %s",
                    negative_errno == -EBADFD ? "it is not a regular file"
                                              : strerror(-negative_errno));
    return negative_errno;
}

char *diagnostics_join(const struct diagnostics *diagnostics) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    if (diagnostics->count == 0 || text_stream_open(&out) < 0)
        return NULL;
    for (size_t i = 0; i < diagnostics->lines.count; i++)
        fprintf(out.file, "%s%s", i ? "\n" : "", diagnostics->lines.items[i]);
    if (diagnostics->count > diagnostics->lines.count)
        fprintf(out.file, "\nand %zu more", diagnostics->count - diagnostics->lines.count);
    return text_stream_take(&out);
}

int diagnostics_to_error(const struct diagnostics *diagnostics, struct error *error) {
    if (diagnostics->count == 0)
        return 0;

    AUTO_FREE char *text = diagnostics_join(diagnostics);

    if (!text || diagnostics->out_of_memory)
        return error_set_errno(error, ERROR_FAILED, -ENOMEM, "out of memory");
    return error_set(error, diagnostics->too_large ? ERROR_TOO_LARGE : ERROR_INVALID_CONFIG, "%s",
                     text);
}

void diagnostics_clear(struct diagnostics *diagnostics) {
    ARRAY_FOREACH(line, &diagnostics->lines)
        free(*line);
    free(diagnostics->lines.items);
    *diagnostics = (struct diagnostics){0};
}
