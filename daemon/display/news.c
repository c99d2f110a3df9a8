#include "display/news.h"

#include <stdarg.h>
#include <stdio.h>

void news_tell(const struct news_sink *sink, enum news_kind kind, int value, int max,
               const char *format, ...) {
    struct news news = {kind, value, max};
    va_list args;

    va_start(args, format);
    vsnprintf(news.message, sizeof(news.message), format, args);
    va_end(args);
    sink->observer(sink->userdata, &news);
}
