#include "settings/state.h"

#include <errno.h>

#define ARRAY_COPY(to, from)             \
    (ARRAY_RESERVE(to, (from)->count) && \
     (!((to)->count = (from)->count) ||  \
      memcpy((to)->items, (from)->items, (from)->count * sizeof((from)->items[0]))))

int state_copy(const struct saved_state *state, struct saved_state *ret) {
    ret->deployment = state->deployment;
    return ARRAY_COPY(&ret->trims, &state->trims) && ARRAY_COPY(&ret->cleared, &state->cleared) &&
                   ARRAY_COPY(&ret->choices, &state->choices) &&
                   ARRAY_COPY(&ret->learnt, &state->learnt)
               ? 0
               : -ENOMEM;
}

void state_move(struct saved_state *to, struct saved_state *from) {
    state_clear(to);
    *to = *from;
    *from = (struct saved_state){0};
}

void state_clear(struct saved_state *state) {
    trims_clear(&state->trims);
    trims_clear(&state->cleared);
    free(state->choices.items);
    free(state->learnt.items);
    *state = (struct saved_state){0};
}

/* With no counter, the polarities are all that tells one source from another. */
static struct choice choice_for(enum channel channel, const struct source *source) {
    struct choice choice = {.channel = channel};

    name_copy(choice.format, source->format.name);
    if (format_is_unmeasured(&source->format)) {
        choice.h_polarity = source->h_polarity;
        choice.v_polarity = source->v_polarity;
    }
    return choice;
}

struct choice *state_find_choice(const struct saved_state *state, enum channel channel,
                                 const struct source *source) {
    struct choice wanted = choice_for(channel, source);

    ARRAY_FOREACH(choice, &state->choices)
        if (choice->channel == channel && choice->h_polarity == wanted.h_polarity &&
            choice->v_polarity == wanted.v_polarity &&
            strcasecmp(choice->format, wanted.format) == 0)
            return choice;
    return NULL;
}

int state_choose(struct saved_state *state, enum channel channel, const struct source *source,
                 const char *profile) {
    struct choice *old = state_find_choice(state, channel, source);
    struct choice choice = choice_for(channel, source);

    name_copy(choice.profile, profile);
    if (old && *profile)
        *old = choice;
    else if (old)
        ARRAY_REMOVE(&state->choices, old);
    if (old || !*profile)
        return 0;
    if (state->choices.count >= CHOICES_MAX)
        return -E2BIG;
    return ARRAY_APPEND(&state->choices, choice) ? 0 : -ENOMEM;
}

int state_learn(struct saved_state *state, const struct format *format) {
    struct format learnt = {.h_hz = format->h_hz, .v_hz = format->v_hz, .origin = FORMAT_LEARNT};

    if (!format_is_ad_hoc(format) ||
        formats_find((struct format_list){state->learnt.items, state->learnt.count}, format->name))
        return 0;
    if (state->learnt.count >= LEARNT_MAX)
        return -E2BIG;
    name_copy(learnt.name, format->name);
    return ARRAY_APPEND(&state->learnt, learnt) ? 0 : -ENOMEM;
}

void foreign_texts_clear(struct foreign_texts *texts) {
    ARRAY_FOREACH(text, texts)
        free(*text);
    free(texts->items);
    *texts = (struct foreign_texts){0};
}
