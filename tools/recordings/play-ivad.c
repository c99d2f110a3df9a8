/*
 * Runs the iMac's driver through one event on the simulated board, and prints its transfers as a
 * recording. It is not installed; `compare` runs it.
 *
 * Usage: play-ivad EVENT BLOCK [BYTE...]
 * BLOCK is the EEPROM's block of the mode, from 0. The bytes, in hex, replace the made-up EEPROM's.
 */
#include <stdio.h>
#include <string.h>

#include "board/factory.h"
#include "i2c/trace.h"
#include "sim/sim.h"

#define BOARD "version = 1; bus = \"-\"; deflection = { chip = \"ivad\"; address = 0x46; };"

static const struct event {
    const char *name;
    enum tube_state from, to;
} events[] = {
    {"boot", TUBE_ASLEEP, TUBE_SHOWN},   {"wake", TUBE_ASLEEP, TUBE_SHOWN},
    {"sleep", TUBE_SHOWN, TUBE_ASLEEP},  {"blank", TUBE_SHOWN, TUBE_BLANK},
    {"unblank", TUBE_BLANK, TUBE_SHOWN}, {"change", TUBE_SHOWN, TUBE_SHOWN},
};

struct player {
    struct board board;
    struct sim *sim;
    struct device device;
    struct sequencer sequencer;
};

/* Once the memory is refused, the tube never arrives. */
static bool run_to(struct player *player, enum tube_state tube) {
    struct sequencer *sequencer = &player->sequencer;

    sequencer_want(sequencer, tube);
    while (!sequencer_arrived(sequencer) || !sequencer_may_start(sequencer)) {
        if (sequencer->reader.image.state > MEMORY_GOOD)
            return false;
        sim_advance(player->sim, sequencer_deadline(sequencer));
        sequencer_step(sequencer);
    }
    return true;
}

static void stage_factory_values(struct player *player, int block) {
    const struct board *board = &player->board;
    struct factory factory;

    factory_decode(board, player->sequencer.reader.image.bytes, &factory);
    for (size_t i = 0; i < factory.n_modes; i++)
        if (board->mode_blocks[i] == block)
            values_overlay(&factory.common, &factory.modes[i].values);
    FOREACH_CONTROL(id, board)
        if (factory.common.code[id] != VALUE_UNSET)
            device_stage_control(&player->device, board_control(board, id),
                                 factory.common.code[id]);
}

static void print_since(const struct i2c_trace *trace, uint64_t since_usec) {
    static struct i2c_transfers transfers;

    i2c_trace_read(trace, &transfers);
    for (const struct i2c_transfer *at = transfers.at; at < transfers.at + transfers.count; at++) {
        if (at->usec < since_usec)
            continue;
        printf("%.6f\t%02X\t%s\t", (double)at->usec / USEC_PER_SEC, at->address,
               at->write ? "W" : "R");
        if (at->write)
            printf("%02X ", at->sub_address);
        for (size_t i = 0; i < at->size; i++)
            printf("%02X ", at->data[i]);
        putchar('\n');
    }
}

static int play(struct player *player, const struct event *event, int block) {
    const struct board_chip *chip = &player->board.chips[ROLE_DEFLECTION];
    struct i2c_trace *trace = i2c_trace_new(sim_bus(player->sim));
    struct sequencer *sequencer = &player->sequencer;
    uint64_t since_usec = 0;
    bool accepted;

    if (!trace)
        return EXIT_FAILURE;
    device_init(&player->device, chip->type, i2c_trace_bus(trace), chip->address);
    sequencer_init(sequencer, &player->device, chip->type->deflection->sequences,
                   chip->type->deflection->memory, &player->board.sequencer);
    accepted = run_to(player, TUBE_ASLEEP);
    if (accepted) {
        stage_factory_values(player, block);
        sequencer_want(sequencer, TUBE_SHOWN);
        sequencer_degauss(sequencer);
        run_to(player, TUBE_SHOWN);
    }
    if (accepted && strcmp(event->name, "boot") != 0) {
        run_to(player, event->from);
        since_usec = sim_now(player->sim);
        if (event->from == event->to)
            sequencer_change_mode(sequencer);
        run_to(player, event->to);
    }
    if (*sequencer->reader.image.remark)
        printf("# %s\n", sequencer->reader.image.remark);
    print_since(trace, since_usec);
    i2c_bus_free(i2c_trace_bus(trace));
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
    struct sim_params params = {.address[SIM_IVAD] = 0x46};
    const struct event *event = NULL;
    static struct player player;
    int status;

    for (size_t i = 0; argc > 2 && i < COUNT_OF(events); i++)
        if (strcmp(events[i].name, argv[1]) == 0)
            event = &events[i];
    if (!event || argc - 3 > SIM_EEPROM_SIZE) {
        fputs("Usage: play-ivad boot|wake|sleep|blank|unblank|change BLOCK [BYTE...]\n", stderr);
        return 2;
    }
    if (board_parse("board", BOARD, strlen(BOARD), &player.board, NULL) < 0 ||
        !(player.sim = sim_new(&params, 1, NULL)))
        return EXIT_FAILURE;
    for (int i = 3; i < argc; i++)
        sim_eeprom(player.sim)[i - 3] = (uint8_t)strtoul(argv[i], NULL, 16);
    status = play(&player, event, (int)strtol(argv[2], NULL, 10));
    sim_free(player.sim);
    return status;
}
