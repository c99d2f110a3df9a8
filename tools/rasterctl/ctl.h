/* What a command is, and what it is given. */
#pragma once

#include <errno.h>
#include <rasterd/client.h>

#include "output.h"

#define EXIT_USAGE 2
#define INVALID_CONFIG RASTERD_ERROR("InvalidConfig")

#define AUTO_VALUE CLEANUP(rasterd_value_unrefp)
DEFINE_CLEANUP(rasterd_value *, rasterd_value_unref)

enum option_id {
    OPTION_JSON,
    OPTION_SESSION,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_VALUE,
    OPTION_FORMAT,
    OPTION_TIMEOUT,
    OPTION_CONFIG,
    OPTION_STOCK,
    OPTION_PROFILES,
    OPTION_STATE_DIR,
    OPTION_ROOT,
    OPTION_FAULT,
    OPTION_PROMETHEUS,
    OPTION_HV_DISCONNECTED,
    OPTION_DRY_RUN,
    OPTION_CONFIRM_WITHIN,
    OPTION_CLEAR_TRIM,
    OPTION_UNIT,
    OPTION_UNDO,
    OPTION_REPLACE_BOARD,
    OPTION_KEEP_BOARD,
    OPTION_B_PLUS,
    OPTION_INTERLACED,
    OPTION_MODELINE,
    OPTION_TITLE,
    OPTION_FOLLOW,
    OPTION_INPUT,
    OPTION_COLOR,
    OPTION_H_POSITIVE,
    OPTION_V_POSITIVE,
    OPTION_COMPOSITE,
    OPTION_NOISY,
    OPTIONS
};

#define WITH(name) (UINT64_C(1) << OPTION_##name)
#define COMMON_OPTIONS (WITH(JSON) | WITH(SESSION) | WITH(HELP) | WITH(VERSION))

struct option_spec {
    const char *name;
    const char *argument; /* its name in the help; NULL for a flag */
    const char *help;
};

extern const struct option_spec option_specs[OPTIONS];

struct ctl {
    const struct command *command;
    const char *option[OPTIONS]; /* NULL if it was not given; "" for a flag */
    char **args;                 /* the words after the command */
    int n_args;
    int n_after_dashes; /* how many of them, at their end, came after -- */

    rasterd_client *client;
    json_object *result; /* what --json prints; starts as an empty object */
    bool streamed;       /* the command has printed its own objects, so there is no result */

    /* What the command has read from the daemon, or NULL. main.c releases them. */
    rasterd_status *status;
    rasterd_control_list *controls;
    rasterd_format_list *formats;
};

#define ANY_NUMBER (-1)

struct command {
    const char *name; /* one word or two; NULL ends a group */
    const char *arguments;
    const char *summary;
    int min_args, max_args;
    uint64_t options; /* beside the common ones */

    /* Fills ctl->result, and returns the exit status. */
    int (*run)(struct ctl *ctl);
    /* Prints the result for people, unless an error was reported. May be NULL. */
    void (*show)(const struct ctl *ctl, json_object *result);

    const char *details;
    /* Words, and the lists that complete.c names. "|" begins those of the next argument. */
    const char *completes;
};

struct command_group {
    const char *title;
    const struct command *commands;
};

extern const struct command_group command_groups[]; /* ends with a NULL title */

/* Each reports a failure, in ctl->result too, and returns the exit status. */
int fail(struct ctl *ctl, const char *name, const char *format, ...) PRINTF(3, 4);
int fail_usage(struct ctl *ctl, const char *format, ...) PRINTF(2, 3);

/* The exit status for what the library returned. */
int called(struct ctl *ctl, int r);

/* Asks the daemon, and puts the answer in ctl->result under `key`. Returns the exit status. */
typedef int (*query_fn)(rasterd_client *client, rasterd_value **ret);
int query(struct ctl *ctl, query_fn function, const char *key);

/* Whether the last call failed for want of a group. */
bool denied(const struct ctl *ctl);

/* Prints the result's "warnings" on standard error, unless the output is JSON. */
void print_warnings(const struct ctl *ctl);
