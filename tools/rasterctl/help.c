#include "commands.h"

static void show_options(uint64_t wanted) {
    struct table table = {0};

    puts("\nOptions, before or after the command:");
    for (int id = 0; id < OPTIONS; id++) {
        const struct option_spec *spec = &option_specs[id];
        AUTO_FREE char *usage = text_format("--%s %s", spec->name, spec->argument ?: "");

        if (wanted & (UINT64_C(1) << id))
            TABLE_ROW(&table, usage, spec->help);
    }
    table_print(&table, "  ");
}

static void show_overview(void) {
    puts("Usage: rasterctl COMMAND [ARGUMENT...] [OPTION...]\n\n"
         "Controls rasterd, the multisync display controller.");
    for (const struct command_group *group = command_groups; group->title; group++) {
        printf("\n%s:\n", group->title);
        for (const struct command *command = group->commands; command->name; command++) {
            AUTO_FREE char *usage = text_format("%s %s", command->name, command->arguments);

            printf("  %-28s %s\n", usage, command->summary);
        }
    }
    show_options(COMMON_OPTIONS);
    puts("\nExit status: 0 for success, 1 for a failure, 2 for wrong usage.\n"
         "`rasterctl COMMAND --help` and `man rasterctl` tell more.");
}

void show_help(const struct command *command) {
    if (!command) {
        show_overview();
        return;
    }
    printf("Usage: rasterctl %s [OPTION...]%s%s\n\n%s.\n", command->name,
           *command->arguments ? " " : "", command->arguments, command->summary);
    if (command->details)
        printf("\n%s\n", command->details);
    show_options(command->options | WITH(JSON) | WITH(SESSION));
}
