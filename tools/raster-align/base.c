#include "base.h"

#include <stdarg.h>

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double median(double *values, int count) {
    qsort(values, count, sizeof(*values), compare_doubles);
    return count > 0 ? (values[(count - 1) / 2] + values[count / 2]) / 2 : 0;
}

int fail(struct failure *failure, int code, const char *format, ...) {
    struct failure next;
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(next.text, sizeof(next.text), format, arguments);
    va_end(arguments);
    *failure = next;
    return code;
}
