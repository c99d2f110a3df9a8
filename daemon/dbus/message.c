#include "dbus/message.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "util/text.h"

#define ERROR_PREFIX "io.rasterd1.Error."
#define ERROR_TEXT_MAX (1 << 20)

/* What sd-bus keeps beside a message's text. */
#define MESSAGE_BYTES 1024
/* More than any value but a string takes, so that counting millions of tiny ones ends early. */
#define VALUE_BYTES 256

/* A switch, so that the compiler reports a kind that has no name. */
static const char *error_name(enum error_kind kind) {
    switch (kind) {
    case ERROR_INVALID_ARGUMENT:
        return ERROR_PREFIX "InvalidArgument";
    case ERROR_UNKNOWN_CONTROL:
        return ERROR_PREFIX "UnknownControl";
    case ERROR_UNKNOWN_INPUT:
        return ERROR_PREFIX "UnknownInput";
    case ERROR_UNKNOWN_PROFILE:
        return ERROR_PREFIX "UnknownProfile";
    case ERROR_OUT_OF_RANGE:
        return ERROR_PREFIX "OutOfRange";
    case ERROR_SERVICE_CONTROL:
        return ERROR_PREFIX "ServiceControl";
    case ERROR_NO_SIGNAL:
        return ERROR_PREFIX "NoSignal";
    case ERROR_NOT_SUPPORTED:
        return ERROR_PREFIX "NotSupported";
    case ERROR_BUSY:
        return ERROR_PREFIX "Busy";
    case ERROR_BUS:
        return ERROR_PREFIX "Bus";
    case ERROR_LOCKOUT:
        return ERROR_PREFIX "Lockout";
    case ERROR_STORAGE:
        return ERROR_PREFIX "Storage";
    case ERROR_INVALID_CONFIG:
        return ERROR_PREFIX "InvalidConfig";
    case ERROR_NOTHING_TO_DO:
        return ERROR_PREFIX "NothingToDo";
    case ERROR_TOO_LARGE:
        return ERROR_PREFIX "TooLarge";
    case ERROR_FAILED:
        break;
    }
    return ERROR_PREFIX "Failed";
}

int message_reply_error(sd_bus_message *message, const struct error *error) {
    AUTO_FREE char *text = text_escape_lines(error_text(error));

    if (!text)
        return -ENOMEM;
    if (strlen(text) > ERROR_TEXT_MAX) {
        char *end = text + ERROR_TEXT_MAX - sizeof("...");

        /* Not within a character. */
        while ((*end & 0xc0) == 0x80)
            end--;
        memcpy(end, "...", sizeof("..."));
    }
    return sd_bus_reply_method_error(message,
                                     &SD_BUS_ERROR_MAKE_CONST(error_name(error->kind), text));
}

size_t message_size(sd_bus_message *message, size_t max) {
    size_t size = MESSAGE_BYTES + strlen(sd_bus_message_get_path(message)), depth = 0;
    int r = sd_bus_message_rewind(message, true);

    while (r >= 0 && size <= max) {
        union {
            const char *text;
            uint64_t number;
        } value = {""};
        const char *contents;
        char type;

        r = sd_bus_message_peek_type(message, &type, &contents);
        if (r < 0 || (r == 0 && depth == 0))
            break;
        if (r == 0) {
            r = sd_bus_message_exit_container(message);
            depth--;
        } else if (contents) {
            r = sd_bus_message_enter_container(message, type, contents);
            depth++;
        } else {
            r = sd_bus_message_read_basic(message, type, &value);
            size += r > 0 && strchr("sog", type) ? strlen(value.text) : 0;
        }
        size += VALUE_BYTES;
    }
    sd_bus_message_rewind(message, true);
    return r < 0 ? max + 1 : size;
}

const char *message_sender(sd_bus_message *message) {
    const char *sender = sd_bus_message_get_sender(message);

    return sender ? sender : "";
}

/* sd-bus has checked the signature, so what is left is text that it holds to be invalid. */
static int unreadable(int result, struct error *error) {
    return error_set_errno(error, ERROR_INVALID_ARGUMENT, result,
                           "An argument cannot be read (%m). Text must be UTF-8, without "
                           "noncharacters such as U+FFFE.");
}

int message_read(sd_bus_message *message, struct error *error, const char *types, ...) {
    va_list args;
    int r;

    va_start(args, types);
    r = sd_bus_message_readv(message, types, args);
    va_end(args);
    return r < 0 ? unreadable(r, error) : 0;
}

static int check_length(const char *text, size_t max, struct error *error) {
    if (strnlen(text, max + 1) > max)
        return error_set(error, ERROR_TOO_LARGE, "A name is longer than %zu bytes.", max);
    return 0;
}

int message_read_name(sd_bus_message *message, const char **ret, struct error *error) {
    int r = message_read(message, error, "s", ret);

    return r < 0 ? r : check_length(*ret, ARGUMENT_NAME_MAX, error);
}

typedef int (*value_reader)(sd_bus_message *message, const char *key, void *userdata,
                            struct error *error);

/* Every reader refuses unknown and repeated keys, so a huge dictionary is not read to its end. */
static int read_dictionary(sd_bus_message *message, value_reader read_value, void *userdata,
                           struct error *error) {
    int r = sd_bus_message_enter_container(message, 'a', NULL);

    while (r >= 0 && (r = sd_bus_message_at_end(message, false)) == 0) {
        const char *key;

        r = sd_bus_message_enter_container(message, 'e', NULL);
        if (r < 0)
            break;
        r = message_read_name(message, &key, error);
        if (r >= 0)
            r = read_value(message, key, userdata, error);
        if (r < 0)
            return r;
        r = sd_bus_message_exit_container(message);
    }
    if (r >= 0)
        r = sd_bus_message_exit_container(message);
    return r < 0 ? unreadable(r, error) : 0;
}

static int repeated(const char *key, struct error *error) {
    return error_set(error, ERROR_INVALID_ARGUMENT, "%s is given twice. Give it once.", key);
}

struct values_reader {
    const struct board *board;
    struct values *values;
};

static int read_control(sd_bus_message *message, const char *key, void *userdata,
                        struct error *error) {
    const struct values_reader *reader = userdata;
    int id = board_find_control(reader->board, key, error);
    int32_t code;
    int r;

    if (id < 0)
        return id;
    if (reader->values->code[id] != VALUE_UNSET)
        return repeated(board_control(reader->board, id)->name, error);

    /* The range is checked here, as narrowing would turn 65600 into 64, and -1 means unset. */
    r = message_read(message, error, "i", &code);
    if (r >= 0)
        r = board_check_value(reader->board, &reader->board->limits, id, code, error);
    if (r >= 0)
        reader->values->code[id] = (int16_t)code;
    return r;
}

int message_read_values(sd_bus_message *message, const struct board *board, struct values *ret,
                        struct error *error) {
    values_clear(ret);
    return read_dictionary(message, read_control, &(struct values_reader){board, ret}, error);
}

static int unknown_option(const char *key, const struct message_option *options,
                          struct error *error) {
    int r = error_set(error, ERROR_INVALID_ARGUMENT, "There is no option \"%s\". There are:", key);

    for (; options->name; options++)
        error_set(error, ERROR_INVALID_ARGUMENT, "%s %s%s", error_text(error), options->name,
                  options[1].name ? "," : ".");
    return r;
}

static int read_option(sd_bus_message *message, const char *key, void *userdata,
                       struct error *error) {
    struct message_option *option = userdata;
    char type[2] = "";
    int r;

    while (option->name && strcmp(option->name, key) != 0)
        option++;
    if (!option->name)
        return unknown_option(key, userdata, error);
    if (option->given)
        return repeated(key, error);
    option->given = true;

    type[0] = option->type;
    if (sd_bus_message_verify_type(message, 'v', type) <= 0)
        return error_set(error, ERROR_INVALID_ARGUMENT,
                         "The option %s must have the D-Bus type '%s'.", key, type);
    r = message_read(message, error, "v", type, option->value);
    if (r >= 0 && option->type == 's')
        r = check_length(*(const char **)option->value, ARGUMENT_PATH_MAX, error);
    return r;
}

int message_read_options(sd_bus_message *message, struct message_option *options,
                         struct error *error) {
    return read_dictionary(message, read_option, options, error);
}
