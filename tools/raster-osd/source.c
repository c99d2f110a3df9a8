#include "source.h"

#include "util.h"

/* In the order of a keyboard. conf/demo has a profile for each of the first seven. */
static const struct source sources[] = {
    {"1", "480i", 15734, 59.94},       {"2", "576i", 15625, 50},
    {"3", "480p", 31469, 59.94},       {"4", "576p", 31250, 50},
    {"5", "720p60", 45000, 60},        {"6", "1080i60", 33750, 60},
    {"7", "800x600@60", 37879, 60.32}, {"8", "Arcade, 55 Hz", 15625, 55.02},
    {"9", "1080p60", 67500, 60},       {"0", "No signal"},
};

const struct source *source_at(size_t index) {
    return index < COUNT_OF(sources) ? &sources[index] : NULL;
}

const struct source *source_for_key(char digit) {
    return &sources[digit >= '1' && digit <= '9' ? digit - '1' : 9];
}
