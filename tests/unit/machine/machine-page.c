/* Prints the part of docs/architecture.md that shows the state machine, by walking it. */
#include <stdio.h>

#include "display/machine.h"
#include "util/macro.h"

/* An event that leads more states than this to one place would hide the diagram's story. */
#define ARROWS_MAX 3

static int count_from(enum event event, enum state to) {
    int count = 0;

    for (enum state from = 0; from < STATES; from++)
        count += from != to && machine_next(from, event) == to;
    return count;
}

static void print_arrow(enum state from, enum state to) {
    bool any = false;

    for (enum event event = 0; event < EVENTS; event++) {
        if (machine_next(from, event) != to || count_from(event, to) > ARROWS_MAX)
            continue;
        if (!any)
            printf("    %s --> %s", state_info(from)->name, state_info(to)->name);
        printf("%s %s", any ? "," : ":", event_name(event));
        any = true;
    }
    fputs(any ? "\n" : "", stdout);
}

static void print_diagram(void) {
    printf("```mermaid\nstateDiagram-v2\n    [*] --> %s\n", state_info(STATE_STARTING)->name);
    for (enum state from = 0; from < STATES; from++)
        for (enum state to = 0; to < STATES; to++)
            if (to != from)
                print_arrow(from, to);
    puts("```");
}

static void print_wide_row(enum event event, enum state to) {
    bool most = count_from(event, to) > STATES / 2;
    const char *comma = most ? "Any but " : "";

    printf("| `%s` | ", event_name(event));
    for (enum state from = 0; from < STATES; from++)
        if (from != to && (machine_next(from, event) == to) != most) {
            printf("%s`%s`", comma, state_info(from)->name);
            comma = ", ";
        }
    printf("%s | `%s` |\n", *comma == 'A' ? "Any" : "", state_info(to)->name);
}

static void print_wide_moves(void) {
    puts("\nThese lead from many states, and are left out of the diagram:\n\n"
         "| Event | From | To |\n|---|---|---|");
    for (enum event event = 0; event < EVENTS; event++)
        for (enum state to = 0; to < STATES; to++)
            if (count_from(event, to) > ARROWS_MAX)
                print_wide_row(event, to);
}

static void print_states(void) {
    static const char *const powers[] = {[POWER_ON] = "on",
                                         [POWER_OFF] = "off",
                                         [POWER_IDLE] = "if the chips need it",
                                         [POWER_KEPT] = "as it was"};

    puts("\n| State | Meaning | Power | Drive | B+ | Video | Time limit | Clients see |\n"
         "|---|---|---|---|---|---|---|---|");
    for (enum state state = 0; state < STATES; state++) {
        const struct state_info *info = state_info(state);

        printf("| `%s` | %s | %s | %s | %s | %s | ", info->name, info->meaning, powers[info->power],
               info->drive ? "on" : "off", info->b_plus ? "up" : "safe",
               info->unmuted ? "shown" : "muted");
        if (info->timeout_msec == TIMEOUT_STANDBY)
            fputs("`standby_after_sec`", stdout);
        else if (info->timeout_msec)
            printf("%g s", info->timeout_msec / 1000.0);
        printf(" | `%s` |\n", info->fault ? fault_name(info->fault) : summary_name(info->summary));
    }
}

int main(void) {
    print_diagram();
    print_wide_moves();
    print_states();
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
