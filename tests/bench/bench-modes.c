/*
 * Dark time from one game to the next, on a simulated board and a virtual clock.
 *
 *   bench-modes TABLE
 *
 * Each line of the table has the number of games, a name and a modeline, parted by tabs. Pairs of
 * modes are drawn by their share of the games.
 */
#include <stdio.h>

#include "rig.h"

#define ROWS_MAX 4096
#define PAIRS 2000
#define WATCH_USEC SEC(3)
#define BOARD MONITOR "host = { input = \"hd3\"; };"

struct table {
    struct mode modes[ROWS_MAX];
    uint32_t games_up_to[ROWS_MAX];
    size_t count;
};

static bool parse_line(char *line, uint32_t *games, struct mode *mode) {
    uint32_t *figures[] = {&mode->h.active, &mode->h.sync_start, &mode->h.sync_end, &mode->h.total,
                           &mode->v.active, &mode->v.sync_start, &mode->v.sync_end, &mode->v.total};
    char *at = strrchr(line, '\t');

    if (line[0] == '#' || !at)
        return false;
    *games = strtoul(line, NULL, 10);

    double clock_hz = strtod(at, &at) * 1e6;

    for (size_t i = 0; i < COUNT_OF(figures); i++)
        *figures[i] = strtoul(at, &at, 10);
    mode->interlaced = strstr(at, "interlace");
    mode->h_hz = clock_hz / mode->h.total;
    mode->v_hz = mode->h_hz / mode->v.total * (mode->interlaced ? 2 : 1);
    return !strstr(at, "doublescan") && mode_check(mode, NULL) == 0;
}

/* Only the modes that the board bears. */
static bool read_table(const char *path, const struct board *board, struct table *table) {
    FILE *file = fopen(path, "re");
    uint32_t games, sum = 0;
    char line[512];

    while (file && table->count < ROWS_MAX && fgets(line, sizeof(line), file)) {
        struct mode *mode = &table->modes[table->count];

        if (parse_line(line, &games, mode) && board_bears_mode(board, mode))
            table->games_up_to[table->count++] = sum += games;
    }
    return file && fclose(file) == 0 && sum > 0;
}

static const struct mode *draw(const struct table *table, uint64_t *random) {
    uint32_t game = random_below(random, table->games_up_to[table->count - 1]);
    size_t i = 0;

    while (table->games_up_to[i] <= game)
        i++;
    return &table->modes[i];
}

static double time_dark_msec(struct rig *rig, const struct mode *mode, bool announced) {
    uint64_t end_usec = rig_now(rig) + WATCH_USEC, dark_usec = 0;

    if (announced)
        assert_int_equal(display_announce(rig->core.display, mode, NULL), 0);
    rig_plug(rig, mode->h_hz, mode->v_hz);
    for (bool more = true; more;) {
        uint64_t before_usec = rig_now(rig);
        bool dark = rig_muted(rig);

        more = rig_step(rig, end_usec);
        dark_usec += dark ? rig_now(rig) - before_usec : 0;
    }
    return (double)dark_usec / USEC_PER_MSEC;
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void measure(const struct table *table, bool announced) {
    AUTO_RIG struct rig *rig = rig_new(BOARD, NULL, 1);
    static double msec[PAIRS];
    size_t count = MIN(effort(PAIRS), PAIRS), never_dark = 0;
    uint64_t random = 1;
    double sum = 0;

    sim_params(rig->sim)->bad_readings = 0.02;
    time_dark_msec(rig, draw(table, &random), announced);
    for (size_t i = 0; i < count; i++) {
        sum += msec[i] = time_dark_msec(rig, draw(table, &random), announced);
        never_dark += msec[i] == 0;
    }
    qsort(msec, count, sizeof(msec[0]), compare);
    printf("%-12s mean %3.0f ms, median %3.0f ms, p99 %4.0f ms; never dark in %zu of %zu\n",
           announced ? "announced" : "unannounced", sum / (double)count, msec[count / 2],
           msec[count * 99 / 100], never_dark, count);
}

int main(int argc, char **argv) {
    static struct table table;
    AUTO_RIG struct rig *rig = rig_new(BOARD, NULL, 1);

    if (argc != 2 || !read_table(argv[1], &rig->board, &table)) {
        fprintf(stderr, "Usage: %s TABLE, whose lines are: games, name, modeline.\n", argv[0]);
        return 2;
    }
    printf("Mute to unmute, the B+ ramp included, among %zu modes\n", table.count);
    measure(&table, true);
    measure(&table, false);
    return 0;
}
