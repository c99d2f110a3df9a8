#include "ctl.h"

#include <stdarg.h>
#include <string.h>

PRINTF(3, 0)
static void report(struct ctl *ctl, const char *name, const char *format, va_list arguments) {
    AUTO_FREE char *message = text_vformat(format, arguments);
    json_object *error = new_object();

    put_string(error, "name", name);
    put_string(error, "message", message);
    put(ctl->result, "error", error);
    /* Editors can jump to a bare `file:line: cause`. */
    print_lines(stderr, strcmp(name, INVALID_CONFIG) == 0 ? "" : "rasterctl: ", message);
}

int fail(struct ctl *ctl, const char *name, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    report(ctl, name, format, arguments);
    va_end(arguments);
    return EXIT_FAILURE;
}

int fail_usage(struct ctl *ctl, const char *format, ...) {
    va_list arguments;

    va_start(arguments, format);
    report(ctl, RASTERD_ERROR("InvalidArgument"), format, arguments);
    va_end(arguments);
    if (ctl->command)
        fprintf(stderr, "See `rasterctl %s --help`.\n", ctl->command->name);
    else
        fputs("See `rasterctl --help`.\n", stderr);
    return EXIT_USAGE;
}

int called(struct ctl *ctl, int r) {
    const rasterd_error *error = rasterd_client_error(ctl->client);

    if (r >= 0)
        return EXIT_SUCCESS;
    return fail(ctl, rasterd_error_name(error), "%s", rasterd_error_text(error));
}

bool denied(const struct ctl *ctl) {
    return rasterd_error_is(rasterd_client_error(ctl->client), RASTERD_ERROR_ACCESS_DENIED);
}

int query(struct ctl *ctl, query_fn function, const char *key) {
    AUTO_VALUE rasterd_value *answer = NULL;
    int r = function(ctl->client, &answer);

    if (r >= 0)
        put(ctl->result, key, from_value(answer));
    return called(ctl, r);
}

void print_warnings(const struct ctl *ctl) {
    AUTO_FREE char *text = join(member(ctl->result, "warnings"), "\n");

    if (!ctl->option[OPTION_JSON])
        print_lines(stderr, "warning: ", text);
}
