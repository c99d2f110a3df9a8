/*
 * getopt_long() does not serve here: it takes -0.01 for options, and accepts abbreviations, which
 * an option added later would break.
 */
#include "arguments.h"

#include <ctype.h>
#include <string.h>

#include "util/text.h"

int option_find(const char *word) {
    if (strcmp(word, "-h") == 0)
        return OPTION_HELP;
    if (strncmp(word, "--", 2) != 0)
        return -1;
    for (int id = 0; id < OPTIONS; id++) {
        size_t size = strlen(option_specs[id].name);

        if (strcspn(word + 2, "=") == size && strncmp(word + 2, option_specs[id].name, size) == 0)
            return id;
    }
    return -1;
}

static int words_matching(const char *name, char **words, int count) {
    size_t size = strcspn(name, " ");

    if (count < 1 || strlen(words[0]) != size || strncmp(words[0], name, size) != 0)
        return 0;
    if (!name[size])
        return 1;
    return count > 1 && strcmp(words[1], name + size + 1) == 0 ? 2 : 0;
}

const struct command *command_find(char **words, int count, int *used) {
    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            if ((*used = words_matching(command->name, words, count)))
                return command;
    return NULL;
}

static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && word[1] != '.' && !isdigit((unsigned char)word[1]);
}

/* Reads the option at `*next`, and moves past it. Returns what is wrong with it, or NULL. */
static const char *take_option(struct ctl *ctl, int argc, char **argv, int *next) {
    const char *word = argv[(*next)++], *equals = strchr(word, '=');
    int id = option_find(word);

    if (id < 0)
        return "is not an option";
    if (!option_specs[id].argument) {
        ctl->option[id] = "";
        return equals ? "takes no value" : NULL;
    }
    if (ctl->option[id])
        return "is given twice";
    if (equals)
        ctl->option[id] = equals + 1;
    else if (*next < argc && !is_option(argv[*next]))
        ctl->option[id] = argv[(*next)++];
    return ctl->option[id] && *ctl->option[id] ? NULL : "needs a value";
}

static int check_command(struct ctl *ctl) {
    const struct command *command = ctl->command;

    for (int id = 0; id < OPTIONS; id++)
        if (ctl->option[id] && !((command->options | COMMON_OPTIONS) & (UINT64_C(1) << id)))
            return fail_usage(ctl, "%s does not take --%s.", command->name, option_specs[id].name);
    if (ctl->n_args < command->min_args)
        return fail_usage(ctl, "%s needs %s.", command->name, command->arguments);
    if (command->max_args != ANY_NUMBER && ctl->n_args > command->max_args)
        return fail_usage(ctl, "\"%s\" is one argument too many.", ctl->args[command->max_args]);
    return EXIT_SUCCESS;
}

static int fail_unknown(struct ctl *ctl) {
    struct suggestion suggestion = {.word = ctl->args[0]};

    if (strcmp(ctl->args[0], "sim") == 0)
        return fail_usage(ctl, "sim needs one of: plug, unplug, inject, set, registers, board, "
                               "breaches.");
    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++)
            suggestion_offer(&suggestion, command->name);
    return fail_usage(ctl, "\"%s\" is not a command%s", ctl->args[0],
                      suggestion.best ? suggestion_hint(&suggestion) : ".");
}

int arguments_parse(struct ctl *ctl, int argc, char **argv) {
    const char *bad_word = NULL, *problem = NULL;
    bool options_ended = false;
    int used = 0;

    /* It reads on past a mistake, since a later --json says how to report it. */
    ctl->args = argv + 1;
    for (int next = 1; next < argc;) {
        const char *word = argv[next], *found;

        ctl->n_after_dashes += options_ended;
        if (options_ended || !is_option(word))
            ctl->args[ctl->n_args++] = argv[next++];
        else if (strcmp(word, "--") == 0) {
            options_ended = true;
            next++;
        } else if ((found = take_option(ctl, argc, argv, &next)) && !problem) {
            bad_word = word;
            problem = found;
        }
    }
    if (ctl->n_args > 0 && strcmp(ctl->args[0], "help") == 0) {
        ctl->option[OPTION_HELP] = "";
        ctl->args++;
        ctl->n_args--;
    }

    ctl->command = command_find(ctl->args, ctl->n_args, &used);
    ctl->args += used;
    ctl->n_args -= used;
    if (problem)
        return fail_usage(ctl, "%s %s.", bad_word, problem);
    if (!ctl->command && ctl->n_args > 0 &&
        !(ctl->option[OPTION_HELP] && strcmp(ctl->args[0], "sim") == 0))
        return fail_unknown(ctl);
    if (ctl->option[OPTION_HELP] || ctl->option[OPTION_VERSION])
        return EXIT_SUCCESS;
    return ctl->command ? check_command(ctl) : fail_usage(ctl, "A command is needed.");
}
