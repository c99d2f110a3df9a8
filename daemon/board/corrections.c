#include "board/corrections.h"

#include "board/points.h"

#define SWAPS_MAX (MOVES_MAX / 2)

static void read_variant(struct document *document, const config_setting_t *group,
                         struct board *board, size_t point) {
    const struct ambiguity *ambiguity = board->points[point].ambiguity;
    const char *names[VARIANTS_MAX];
    size_t count = ambiguity_count_variants(ambiguity);
    int index;

    for (size_t i = 0; i < count; i++)
        names[i] = ambiguity->variants[i].name;
    if (document_choice(document, node_member(group, board->points[point].key), names, count,
                        &index))
        board->variants[point] = (uint8_t)index;
}

static bool is_run_of_bits(unsigned mask) {
    return ((mask + (mask & -mask)) & mask) == 0;
}

static void read_swap(struct document *document, const config_setting_t *group,
                      struct board *board) {
    struct correction *swaps = &board->decoder_swaps;
    const config_setting_t *bits = document_require(document, group, "bits"), *masks[2];
    int reg, a, b;

    if (!document_int(document, document_require(document, group, "register"), 0,
                      board->chips[ROLE_DECODER].type->n_registers - 1, &reg) ||
        !document_pair(document, bits, masks) || !document_int(document, masks[0], 1, 0xff, &a) ||
        !document_int(document, masks[1], 1, 0xff, &b))
        return;

    int taken = a & b;

    for (unsigned i = 0; i < swaps->n_moves; i++)
        if (swaps->moves[i].reg == reg)
            taken |= swaps->moves[i].from & (a | b);
    if (!is_run_of_bits(a) || !is_run_of_bits(b) || __builtin_popcount(a) != __builtin_popcount(b))
        document_fault(document, bits,
                       "0x%02x and 0x%02x cannot be swapped; give two runs of bits of one width", a,
                       b);
    else if (taken)
        document_fault(document, bits, "bits 0x%02x of register %d are swapped twice", taken, reg);
    else if (swaps->n_moves == 2 * SWAPS_MAX)
        document_fault(document, group, "more than the limit of %d swaps", SWAPS_MAX);
    else
        correction_add(swaps, &(struct variant){.moves = {{reg, a, b}, {reg, b, a}}});
}

static void swap_codes(int *a, int *b) {
    int first = *a;

    *a = *b;
    *b = first;
}

static void invert(struct board *board, int id) {
    if (board->owners[id] == OWNER_MUTE)
        swap_codes(&board->muted_code, &board->unmuted_code);
    else if (board->owners[id] == OWNER_POWER)
        swap_codes(&board->power.on, &board->power.off);
    else if (board->owners[id] == OWNER_DEGAUSS)
        swap_codes(&board->degauss.on, &board->degauss.off);
    else
        board_wire(board, id)->active_low ^= true;
}

void corrections_read(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "corrections");
    const config_setting_t *swaps = NULL;
    const char *keys[POINTS_MAX + 2] = {0};
    size_t count = 0;

    /* After a fault, a part may be only half described. */
    if (document->diagnostics->count > 0)
        return;
    board_list_points(board);
    for (size_t i = 0; i < board->n_points; i++)
        if (ambiguity_count_variants(board->points[i].ambiguity) > 1)
            keys[count++] = board->points[i].key;
    if (board_has(board, ROLE_DECODER))
        keys[count] = "decoder_swaps";
    if (!document_group(document, group, keys))
        return;

    for (size_t i = 0; i < board->n_points; i++)
        read_variant(document, group, board, i);
    if (board_has(board, ROLE_DECODER))
        swaps = node_member(group, "decoder_swaps");
    NODE_FOREACH(swap, document_list(document, swaps) ? swaps : NULL)
        if (document_group(document, swap, KEYS("register", "bits")))
            read_swap(document, swap, board);

    for (size_t i = 0; i < board->n_points; i++)
        if (board->points[i].control >= 0 &&
            board->points[i].ambiguity->variants[board->variants[i]].inverts)
            invert(board, board->points[i].control);
    if (board_has_lock_line(board))
        board->description->wiring.h_lock.active_low ^=
            board_lock_line_inverted(board, board->variants);
}

void corrections_write(FILE *out, const struct board *board, const uint8_t *variants) {
    const struct correction *swaps = &board->decoder_swaps;

    fputs("corrections = {\n", out);
    for (size_t i = 0; i < board->n_points; i++)
        if (variants[i] != 0)
            fprintf(out, "  %s = \"%s\";\n", board->points[i].key,
                    board->points[i].ambiguity->variants[variants[i]].name);
    for (unsigned i = 0; i < swaps->n_moves; i += 2)
        fprintf(out, "%s    { register = %u; bits = [ 0x%02x, 0x%02x ]; }%s\n",
                i ? "" : "  decoder_swaps = (\n", swaps->moves[i].reg, swaps->moves[i].from,
                swaps->moves[i].to, i + 2 < swaps->n_moves ? "," : " );");
    fputs("};\n", out);
}
