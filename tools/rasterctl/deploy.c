/* deploy and export. */
#include "deploy/deploy.h"

#include <fcntl.h>
#include <string.h>

#include "commands.h"
#include "config/decode.h"
#include "deploy/export.h"
#include "numbers.h"
#include "util/text.h"

#define AUTO_BYTES CLEANUP(bytes_clear)

static bool is_stdin(const struct ctl *ctl) {
    return strcmp(ctl->args[0], "-") == 0;
}

static const char *file_name(const struct ctl *ctl) {
    return is_stdin(ctl) ? "(standard input)" : ctl->args[0];
}

static int read_file(const struct ctl *ctl, struct bytes *ret) {
    AUTO_CLOSE int fd = -1;

    if (is_stdin(ctl))
        return file_read_fd(STDIN_FILENO, BUNDLE_SIZE_MAX, ret);
    fd = open(ctl->args[0], O_RDONLY | O_CLOEXEC | O_NOCTTY);
    return fd < 0 ? -errno : file_read_fd(fd, BUNDLE_SIZE_MAX, ret);
}

/*
 * D-Bus carries only UTF-8. What it cannot carry is replaced by something that the daemon judges
 * as it would the byte in a file: Windows-1252's blank and quotes by themselves, and the rest by
 * DEL, which is harmless in a comment and refused anywhere else.
 */
static const char *stand_in(unsigned char byte) {
    static const char *const quotes[] = {"\u2018", "\u2019", "\u201c", "\u201d"};

    if (byte >= 0x91 && byte <= 0x94)
        return quotes[byte - 0x91];
    return byte == 0xa0 ? "\u00a0" : "\x7f";
}

static bool is_non_character(uint32_t code) {
    return (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;
}

static char *for_the_bus(const struct bytes *text) {
    char *all = must(calloc(3, text->size + 1)), *end = all;

    for (size_t at = 0, size; at < text->size; at += MAX(size, 1)) {
        uint32_t code = 0;

        size = utf8_decode(text->data + at, text->size - at, &code);
        if (size > 0 && !is_non_character(code))
            end = mempcpy(end, text->data + at, size);
        else
            end = stpcpy(end, stand_in((unsigned char)text->data[at]));
    }
    return all;
}

static int load_bundle(struct ctl *ctl, char **ret) {
    AUTO_BYTES struct bytes raw = {0}, text = {0};
    int r = read_file(ctl, &raw);

    if (r == -EFBIG)
        return fail(ctl, RASTERD_ERROR("TooLarge"), "%s is larger than a bundle's limit of %d KiB.",
                    file_name(ctl), BUNDLE_SIZE_MAX / 1024);
    if (r >= 0)
        r = decode_text(raw.data, raw.size, &text);
    if (r < 0)
        return fail(ctl, RASTERD_ERROR("Failed"), "Cannot read %s: %s.", file_name(ctl),
                    strerror(-r));
    /* The bus would cut the text there, and what is left might pass. */
    if (strlen(text.data) < text.size) {
        unsigned line = 1;

        for (const char *at = text.data; (at = strchr(at, '\n')); at++)
            line++;
        return fail(ctl, INVALID_CONFIG, "%s:%u: a zero byte; the file is damaged, or is not text",
                    file_name(ctl), line);
    }
    *ret = for_the_bus(&text);
    return EXIT_SUCCESS;
}

static rasterd_value *deploy_options(const struct ctl *ctl, uint32_t confirm_seconds) {
    rasterd_value *options = NULL;
    int r = rasterd_dict_new(&options);

    if (r >= 0)
        r = rasterd_dict_set_string(options, "name", TEXT_ESCAPED(file_name(ctl)));
    if (r >= 0 && ctl->option[OPTION_DRY_RUN])
        r = rasterd_dict_set_bool(options, "dry_run", true);
    if (r >= 0 && ctl->option[OPTION_CLEAR_TRIM])
        r = rasterd_dict_set_bool(options, "clear_trim", true);
    if (r >= 0 && confirm_seconds)
        r = rasterd_dict_set_uint(options, "confirm_within", confirm_seconds);
    return must(r < 0 ? NULL : options);
}

int run_deploy(struct ctl *ctl) {
    const char *within = ctl->option[OPTION_CONFIRM_WITHIN];
    AUTO_VALUE rasterd_value *options = NULL, *report = NULL;
    AUTO_FREE char *text = NULL;
    uint32_t seconds = 0;

    if (within && argument_uint(ctl, "--confirm-within", within, 1, &seconds))
        return EXIT_USAGE;
    options = deploy_options(ctl, seconds);
    if (load_bundle(ctl, &text) || called(ctl, rasterd_deploy(ctl->client, text, options, &report)))
        return EXIT_FAILURE;
    put_items(ctl->result, report);
    put_bool(ctl->result, "dry_run", ctl->option[OPTION_DRY_RUN]);
    print_warnings(ctl);
    return EXIT_SUCCESS;
}

static const char *code_text(json_object *change, const char *key) {
    if (!*text_of(change, "control"))
        return "";
    return int_of(change, key) < 0 ? "-" : text_of(change, key);
}

static void show_changes(json_object *changes) {
    struct table table = {0};
    json_object *change;

    if (length(changes) == 0)
        return;
    puts("In the profiles:");
    TABLE_ROW(&table, "PROFILE", "CONTROL", "OLD", "NEW", "NOTE");
    FOR_EACH(change, changes)
        TABLE_ROW(&table, text_of(change, "profile"), text_of(change, "control"),
                  code_text(change, "from"), code_text(change, "to"), text_of(change, "note"));
    table_print(&table, "  ");
}

static bool is_higher_b_plus(json_object *entry, const char *key, const char *other_key) {
    return text_is(entry, "control", "b_plus") && int_of(entry, key) > int_of(entry, other_key);
}

/* A title's figures are offsets, so they have a sign. The caller frees it. */
static char *figure_of(json_object *effect, const char *key) {
    if (strncmp(text_of(effect, "source"), TITLE_PREFIX, strlen(TITLE_PREFIX)) == 0)
        return text_format("%+d", (int)int_of(effect, key));
    return text_format("%s", code_text(effect, key));
}

static void add_effect(struct table *table, json_object *effect, const char *first_key,
                       const char *second_key, const char *remark) {
    AUTO_FREE char *first = figure_of(effect, first_key);
    AUTO_FREE char *second = figure_of(effect, second_key);

    TABLE_ROW(table, text_of(effect, "source"), text_of(effect, "control"), first, second, remark);
}

static void show_effects(json_object *effects) {
    struct table table = {0};
    json_object *effect;

    if (length(effects) == 0) {
        puts("On the tube, nothing changes.");
        return;
    }
    puts("On the tube:");
    TABLE_ROW(&table, "SOURCE", "CONTROL", "FROM", "TO", "");
    FOR_EACH(effect, effects)
        add_effect(&table, effect, "from", "to",
                   is_higher_b_plus(effect, "to", "from") ? "B+ RISES" : "");
    table_print(&table, "  ");
}

static void show_hidden(json_object *hidden) {
    struct table table = {0};
    json_object *value;

    if (length(hidden) == 0)
        return;
    puts("Hidden by saved adjustments:");
    TABLE_ROW(&table, "SOURCE", "CONTROL", "STATED", "SHOWN", "");
    FOR_EACH(value, hidden)
        add_effect(&table, value, "stated", "shown",
                   is_higher_b_plus(value, "shown", "stated") ? "B+ STAYS HIGHER" : "");
    table_print(&table, "  ");
}

static void show_omitted(json_object *result, const char *list, const char *remark) {
    if (int_of(member(result, "omitted"), list) > 0)
        print_line("  and %s more.%s", text_of(member(result, "omitted"), list), remark);
}

void show_report(json_object *result) {
    show_changes(member(result, "changes"));
    show_omitted(result, "changes", "");
    /* An older daemon does not say, which is not the same as "nothing". */
    if (bool_of(result, "changed") && member(result, "effects"))
        show_effects(member(result, "effects"));
    show_omitted(result, "effects", " Each format on which B+ rises is listed.");
    show_hidden(member(result, "hidden"));
    show_omitted(result, "hidden", " Each format on which B+ stays higher is listed.");
}

void show_deploy(const struct ctl *ctl, json_object *result) {
    const char *id = text_of(result, "id"), *within = ctl->option[OPTION_CONFIRM_WITHIN];

    show_report(result);
    if (!bool_of(result, "changed"))
        print_line("No change: bundle %s is already in place.", id);
    else if (bool_of(result, "dry_run"))
        print_line("Would deploy bundle %s. Nothing was changed.", id);
    else if (within)
        print_line("Deployed bundle %s. Run `rasterctl confirm` within %s s to keep it.", id,
                   within);
    else
        print_line("Deployed bundle %s.", id);
}

int run_export(struct ctl *ctl) {
    int status =
        query(ctl, ctl->option[OPTION_UNIT] ? rasterd_export_unit : rasterd_export, "text");
    const char *line = text_of(ctl->result, "text");
    json_object *warnings;

    if (status != EXIT_SUCCESS)
        return status;
    /* The text usually goes to a file, where nobody would see its comments. */
    warnings = put(ctl->result, "warnings", new_array());
    for (size_t length; *line == '#'; line += length + (line[length] == '\n')) {
        length = strcspn(line, "\n");
        if (strncmp(line, EXPORT_LEFT_OUT, strlen(EXPORT_LEFT_OUT)) == 0)
            append(warnings, must(json_object_new_string_len(line + 2, (int)length - 2)));
    }
    print_warnings(ctl);
    if (length(warnings) == 0)
        json_object_object_del(ctl->result, "warnings");
    return EXIT_SUCCESS;
}

void show_export(const struct ctl *ctl, json_object *result) {
    if (isatty(STDOUT_FILENO))
        print_lines(stdout, "", text_of(result, "text"));
    else
        fputs(text_of(result, "text"), stdout);
}
