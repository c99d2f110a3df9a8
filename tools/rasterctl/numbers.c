#include "numbers.h"

#include <ctype.h>
#include <math.h>
#include <strings.h>

int parse_integer(const char *text, int64_t min, int64_t max, int64_t *ret) {
    const char *digits = text + (*text == '-' || *text == '+');
    long long number;
    char *end;

    if (!isdigit((unsigned char)*digits))
        return -EINVAL;
    errno = 0;
    number = strtoll(text, &end, strncasecmp(digits, "0x", 2) == 0 ? 16 : 10);
    if (*end)
        return -EINVAL;
    if (errno || number < min || number > max)
        return -ERANGE;
    *ret = number;
    return 0;
}

int parse_double(const char *text, double *ret) {
    char *end;

    *ret = strtod(text, &end);
    return end == text || *end || !isfinite(*ret) ? -EINVAL : 0;
}

int argument_uint(struct ctl *ctl, const char *what, const char *text, uint32_t min,
                  uint32_t *ret) {
    int64_t number;
    int r = parse_integer(text, min, UINT32_MAX, &number);

    if (r < 0)
        return fail_usage(ctl, "%s must be a whole number from %u to %u, not \"%s\".", what, min,
                          UINT32_MAX, text);
    *ret = (uint32_t)number;
    return EXIT_SUCCESS;
}
