/* `rasterctl --complete WORD...`, which only the shell's completion calls. */
#include <string.h>

#include "arguments.h"
#include "board/points.h"
#include "commands.h"

#define TIMEOUT_USEC (2 * USEC_PER_SEC)

/* Tells the shell to complete a file name itself. */
#define FILES "@files"

struct completion {
    const char *start; /* what has been typed of the word */
    size_t skip;       /* the length of an "--option=" in it */
    rasterd_client *client;
};

static void offer(const struct completion *completion, const char *word) {
    const char *typed = completion->start + completion->skip;

    if (*word && strncasecmp(word, typed, strlen(typed)) == 0)
        print_line("%.*s%s", (int)completion->skip, completion->start, word);
}

static void offer_adjusted(const struct completion *completion) {
    AUTO_VALUE rasterd_value *sources = NULL;

    rasterd_list_adjustments(completion->client, &sources);
    for (size_t i = 0; i < rasterd_value_count(sources); i++)
        offer(completion, rasterd_dict_string(rasterd_value_at(sources, i), "source"));
}

static void offer_formats(const struct completion *completion, bool only_learnt) {
    rasterd_format_list *formats = NULL;
    const rasterd_format *format;

    rasterd_format_list_read(completion->client, &formats);
    for (size_t i = 0; (format = rasterd_format_list_get(formats, i)); i++)
        if (!only_learnt || rasterd_format_is_learnt(format))
            offer(completion, rasterd_format_get_name(format));
    rasterd_format_list_unref(formats);
}

static void offer_profiles(const struct completion *completion) {
    rasterd_profile_list *profiles = NULL;

    rasterd_profile_list_read(completion->client, &profiles);
    for (size_t i = 0; i < rasterd_profile_list_get_count(profiles); i++)
        offer(completion, rasterd_profile_get_name(rasterd_profile_list_get(profiles, i)));
    rasterd_profile_list_unref(profiles);
}

static void offer_inputs(const struct completion *completion) {
    rasterd_status *status = NULL;

    rasterd_status_read(completion->client, &status);
    for (size_t i = 0; i < rasterd_status_get_num_inputs(status); i++)
        offer(completion, rasterd_status_get_input_name(status, i));
    rasterd_status_unref(status);
}

/* "NAME=" until that has been typed, and then each "NAME=CHOICE". */
static void offer_setting(const struct completion *completion, const char *name,
                          const char *choice) {
    AUTO_FREE char *word = text_format("%s=%s", name, choice);

    if ((strchr(completion->start, '=') != NULL) == (*choice != '\0'))
        offer(completion, word);
}

static void offer_control(const struct completion *completion, const char *name, bool as_setting) {
    if (as_setting)
        offer_setting(completion, name, "");
    else
        offer(completion, name);
}

static void offer_every_chips_controls(const struct completion *completion, bool as_settings) {
    struct board any;

    board_unlimited(&any);
    FOREACH_CONTROL(id, &any) {
        const struct control *control = board_control(&any, id);

        offer_control(completion, control->name, as_settings);
        for (int code = 0; as_settings && control->choices && code <= control_max(control); code++)
            offer_setting(completion, control->name, control->choices[code]);
    }
}

static void offer_controls(const struct completion *completion, bool as_settings) {
    rasterd_control_list *controls = NULL;
    const rasterd_control *control;

    if (rasterd_control_list_read(completion->client, &controls) < 0)
        offer_every_chips_controls(completion, as_settings);
    for (size_t i = 0; (control = rasterd_control_list_get(controls, i)); i++) {
        const char *name = rasterd_control_get_name(control);

        offer_control(completion, name, as_settings);
        for (size_t code = 0; as_settings && code < rasterd_control_get_num_choices(control);
             code++)
            offer_setting(completion, name, rasterd_control_get_choice(control, (int32_t)code));
    }
    rasterd_control_list_unref(controls);
}

/* Those of every chip, since only an administrator may ask the daemon. */
static void offer_points(const struct completion *completion) {
    struct board any;

    board_unlimited(&any);
    any.inputs[0] = INPUT_HD3;
    any.n_inputs = 1;
    any.mute_control = 0;
    board_list_points(&any);
    for (size_t i = 0; i < any.n_points; i++)
        offer(completion, any.points[i].key);
}

static void offer_all(const struct completion *completion, const char *sources) {
    AUTO_FREE char *copy = must(strdup(sources ? sources : ""));

    for (char *rest = copy, *word; (word = strsep(&rest, " "));) {
        if (strcmp(word, "@controls") == 0 || strcmp(word, "@settings") == 0)
            offer_controls(completion, strcmp(word, "@settings") == 0);
        else if (strcmp(word, "@formats") == 0 || strcmp(word, "@learnt") == 0)
            offer_formats(completion, strcmp(word, "@learnt") == 0);
        else if (strcmp(word, "@adjusted") == 0)
            offer_adjusted(completion);
        else if (strcmp(word, "@profiles") == 0)
            offer_profiles(completion);
        else if (strcmp(word, "@inputs") == 0)
            offer_inputs(completion);
        else if (strcmp(word, "@points") == 0)
            offer_points(completion);
        else if (strcmp(word, FILES) == 0)
            puts(FILES);
        else
            offer(completion, word);
    }
}

/* The first words of the commands, or the second words of those that begin with `first`. */
static void offer_commands(const struct completion *completion, const char *first) {
    for (const struct command_group *group = command_groups; group->title; group++)
        for (const struct command *command = group->commands; command->name; command++) {
            AUTO_FREE char *name = must(strdup(command->name));
            char *second = name;

            strsep(&second, " ");
            if (!first)
                offer(completion, name);
            else if (second && strcmp(name, first) == 0)
                offer(completion, second);
        }
}

static void offer_options(const struct completion *completion, uint64_t wanted) {
    for (int id = 0; id < OPTIONS; id++) {
        AUTO_FREE char *word = text_format("--%s", option_specs[id].name);

        if (wanted & (UINT64_C(1) << id))
            offer(completion, word);
    }
}

static void offer_argument(const struct completion *completion, const struct command *command,
                           int index) {
    AUTO_FREE char *copy = must(strdup(command->completes ? command->completes : ""));
    char *rest = copy, *words = strsep(&rest, "|");

    for (int i = 0; i < index && command->max_args != ANY_NUMBER; i++)
        words = strsep(&rest, "|");
    offer_all(completion, words);
}

static void offer_for(const struct completion *completion, char **words, int count) {
    int used;
    const struct command *command = command_find(words, count, &used);

    if (completion->start[0] == '-')
        offer_options(completion, COMMON_OPTIONS | (command ? command->options : 0));
    else if (!command && count <= 1)
        offer_commands(completion, count ? words[0] : NULL);
    else if (command)
        offer_argument(completion, command, count - used);
}

void complete(char **words, int count) {
    static const char *const option_values[OPTIONS] = {
        [OPTION_FORMAT] = "@formats",
        [OPTION_CONFIG] = FILES,
        [OPTION_STOCK] = FILES,
        [OPTION_PROFILES] = FILES,
        [OPTION_STATE_DIR] = FILES,
        [OPTION_ROOT] = FILES,
        [OPTION_INPUT] = "hd3 sync1 sync2 decoder",
        [OPTION_COLOR] = "monochrome ntsc ntsc-4.43 pal pal-m pal-n secam",
    };
    struct completion completion = {count > 0 ? words[count - 1] : ""};
    unsigned flags = RASTERD_CLIENT_NO_START;
    int plain = 0, awaiting = -1; /* the option whose value comes next */

    for (int i = 0; i < count - 1; i++) {
        int id = option_find(words[i]);

        if (id == OPTION_SESSION)
            flags |= RASTERD_CLIENT_SESSION;
        if (id < 0 && awaiting < 0)
            words[plain++] = words[i];
        awaiting = id >= 0 && option_specs[id].argument && !strchr(words[i], '=') ? id : -1;
    }
    if (strchr(completion.start, '=') && option_find(completion.start) >= 0) {
        awaiting = option_find(completion.start);
        completion.skip = strcspn(completion.start, "=") + 1;
    }
    if (rasterd_client_new(flags, &completion.client) < 0)
        return;
    rasterd_client_set_call_timeout(completion.client, TIMEOUT_USEC);
    if (awaiting >= 0)
        offer_all(&completion, option_values[awaiting]);
    else
        offer_for(&completion, words, plain);
    rasterd_client_free(completion.client);
}
