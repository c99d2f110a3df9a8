#include "chips/ambiguity.h"

#include <assert.h>

void correction_add(struct correction *correction, const struct variant *variant) {
    correction->quirks |= variant->quirks;
    for (size_t i = 0; i < COUNT_OF(variant->moves) && variant->moves[i].from; i++) {
        assert(correction->n_moves < MOVES_MAX);
        correction->moves[correction->n_moves++] = variant->moves[i];
    }
}

static uint8_t move_bits(unsigned byte, unsigned from, unsigned to, bool inverted) {
    if (!from || !to)
        return 0;
    return ((inverted ? ~byte : byte) & from) << __builtin_clz(from) >> __builtin_clz(to) & to;
}

static uint8_t translate(const struct correction *correction, uint8_t reg, uint8_t byte,
                         bool back) {
    uint8_t kept = byte, moved = 0;

    for (const struct bit_move *move = correction->moves;
         move < correction->moves + correction->n_moves; move++) {
        if (move->reg != reg)
            continue;
        kept &= ~(move->from | move->to);
        moved |= back ? move_bits(byte, move->to, move->from, move->inverted)
                      : move_bits(byte, move->from, move->to, move->inverted);
    }
    return kept | moved;
}

uint8_t correction_apply(const struct correction *correction, uint8_t reg, uint8_t byte) {
    return translate(correction, reg, byte, false);
}

uint8_t correction_undo(const struct correction *correction, uint8_t reg, uint8_t byte) {
    return translate(correction, reg, byte, true);
}

size_t ambiguity_count_variants(const struct ambiguity *ambiguity) {
    size_t count = 0;

    while (ambiguity->variants[count].name)
        count++;
    return count;
}
