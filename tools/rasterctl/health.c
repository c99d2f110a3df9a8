/* health: for people, and as Prometheus text. */
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#include "commands.h"
#include "util/file.h"

static const struct {
    const char *key, *label, *fault;
} counts[] = {
    {"x_ray_trip", "X-ray trips", "x-ray"},
    {"bus_fault", "Bus faults", "bus"},
    {"no_lock_fault", "No-lock faults", "no-lock"},
};

/* `pattern` makes the key from that of a row of `counts`. */
static int64_t count_field(json_object *result, const char *pattern, size_t row) {
    AUTO_FREE char *key = text_format(pattern, counts[row].key);

    return int_of(result, key);
}

static void describe_metric(FILE *out, const char *name, const char *help) {
    fprintf(out, "# HELP rasterd_%s %s\n# TYPE rasterd_%s %s\n", name, help, name,
            strstr(name, "_total") ? "counter" : "gauge");
}

static void write_metric(FILE *out, const char *name, const char *help, int64_t value) {
    describe_metric(out, name, help);
    fprintf(out, "rasterd_%s %" PRId64 "\n", name, value);
}

static void write_counts(FILE *out, json_object *result) {
    for (size_t row = 0; row < COUNT_OF(counts); row++) {
        AUTO_FREE char *total = text_format("%ss_total", counts[row].key);
        AUTO_FREE char *last = text_format("last_%s_timestamp_seconds", counts[row].key);

        write_metric(out, total, counts[row].label, count_field(result, "%ss", row));
        write_metric(out, last, "When the last began, or 0",
                     count_field(result, "last_%s_usec", row) / (int64_t)USEC_PER_SEC);
    }
}

static void write_metrics(FILE *out, json_object *result) {
    bool up = member(result, "state");

    write_metric(out, "up", "Whether the daemon answered", up);
    write_metric(out, "healthy", "Whether it has no fault and no warning",
                 bool_of(result, "healthy"));
    if (!up)
        return;
    describe_metric(out, "fault", "Whether it has this fault now");
    for (size_t row = 0; row < COUNT_OF(counts); row++)
        fprintf(out, "rasterd_fault{fault=\"%s\"} %d\n", counts[row].fault,
                text_is(result, "fault", counts[row].fault));
    write_metric(out, "warnings", "Its warnings now", (int64_t)length(member(result, "warnings")));
    write_metric(out, "picture", "Whether a picture is up", text_is(result, "state", "locked"));
    write_counts(out, result);
    write_metric(out, "drive_on_seconds_total", "Time with the drive on",
                 int_of(result, "drive_on_sec"));
    write_metric(out, "counted_since_timestamp_seconds", "When the counts began",
                 int_of(result, "since_usec") / (int64_t)USEC_PER_SEC);
    write_metric(out, "sealed", "Whether the calibration is sealed", bool_of(result, "sealed"));
    write_metric(out, "changed_since_seal", "Sources and titles that were adjusted since",
                 (int64_t)length(member(result, "changed_since_seal")));
}

/* By a rename, so that node_exporter never reads half of it. */
static int write_metrics_file(struct ctl *ctl, const char *path) {
    AUTO_FREE char *folder = must(strdup(path)), *name = must(strdup(path)), *text = NULL;
    AUTO_CLOSE int fd = open(dirname(folder), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    int r = fd < 0 ? -errno : 0;
    size_t size = 0;
    struct stat old;
    FILE *out = must(open_memstream(&text, &size));

    write_metrics(out, ctl->result);
    fclose(out);
    if (lstat(path, &old) == 0 && !S_ISREG(old.st_mode))
        return fail(ctl, RASTERD_ERROR("Storage"), "%s is not a plain file.", path);
    if (r == 0)
        r = file_replace(fd, basename(name), must(text), size);
    return r < 0 ? fail(ctl, RASTERD_ERROR("Storage"), "Cannot write %s: %s.", path, strerror(-r))
                 : EXIT_SUCCESS;
}

static bool saved_since_seal(json_object *result, json_object *entry) {
    return int_of(entry, "saved_usec") > int_of(result, "sealed_since_usec");
}

static bool has_values(json_object *entry, const char *key) {
    return member(entry, key) && json_object_object_length(member(entry, key)) > 0;
}

static bool has_unsaved(json_object *entry) {
    return has_values(entry, "unsaved") || has_values(entry, "unsaved_offsets");
}

/* Those entries of `rasterctl adjustments`. Returns the exit status. */
static int put_changes(struct ctl *ctl) {
    json_object *changes = put(ctl->result, "changed_since_seal", new_array()), *entry;
    AUTO_VALUE rasterd_value *list = NULL;

    if (!bool_of(ctl->result, "sealed"))
        return EXIT_SUCCESS;
    if (called(ctl, rasterd_list_adjustments(ctl->client, &list)))
        return EXIT_FAILURE;

    AUTO_JSON json_object *all = from_value(list);

    FOR_EACH(entry, all)
        if (saved_since_seal(ctl->result, entry) || has_unsaved(entry))
            append(changes, json_object_get(entry));
    return EXIT_SUCCESS;
}

int run_health(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *health = NULL;
    bool prometheus = ctl->option[OPTION_PROMETHEUS];

    if (prometheus ? ctl->option[OPTION_JSON] && ctl->n_args == 0 : ctl->n_args > 0)
        return fail_usage(ctl, prometheus ? "With both --prometheus and --json, name a file."
                                          : "A file is only for --prometheus.");
    if (called(ctl, rasterd_get_health(ctl->client, &health)) == EXIT_SUCCESS)
        put_items(ctl->result, health);
    if (!health || put_changes(ctl))
        put_bool(ctl->result, "healthy", false);

    if (prometheus && ctl->n_args == 0)
        write_metrics(stdout, ctl->result);
    else if (prometheus && write_metrics_file(ctl, ctl->args[0]))
        return EXIT_FAILURE;
    return bool_of(ctl->result, "healthy") ? EXIT_SUCCESS : EXIT_FAILURE;
}

static char *date_text(int64_t usec) {
    char *text = time_text(usec);

    text[strcspn(text, ".")] = '\0';
    return text;
}

static void add_count(struct table *table, json_object *result, size_t row) {
    int64_t count = count_field(result, "%ss", row);
    AUTO_FREE char *first = date_text(count_field(result, "first_%s_usec", row));
    AUTO_FREE char *last = date_text(count_field(result, "last_%s_usec", row));
    AUTO_FREE char *label = text_format("%s:", counts[row].label);
    AUTO_FREE char *text = count == 0 ? text_format("none")
                           : count == 1
                               ? text_format("1, on %s", last)
                               : text_format("%" PRId64 ", from %s to %s", count, first, last);

    TABLE_ROW(table, label, text);
}

static void add_seal(struct table *table, json_object *result) {
    json_object *changes = member(result, "changed_since_seal"), *entry;
    AUTO_FREE char *since = date_text(int_of(result, "sealed_since_usec"));
    AUTO_FREE char *seal =
        text_format("%s%s", since, length(changes) ? "" : ", and nothing was adjusted since");

    TABLE_ROW(table, "Sealed:", bool_of(result, "sealed") ? seal : "no");
    FOR_EACH(entry, changes) {
        bool saved = saved_since_seal(result, entry);
        AUTO_FREE char *date = date_text(int_of(entry, "saved_usec"));
        AUTO_FREE char *text = text_format(
            "%s: %s %s%s%s", text_of(entry, "source"), saved ? text_of(entry, "layer") : "changes",
            saved ? "saved on " : "not saved", saved ? date : "",
            saved && has_unsaved(entry) ? ", and more not saved" : "");

        TABLE_ROW(table, "Changed since:", text);
    }
}

void show_health(const struct ctl *ctl, json_object *result) {
    AUTO_FREE char *since = date_text(int_of(result, "since_usec"));
    AUTO_FREE char *hours = text_format("%.1f hours", double_of(result, "drive_on_sec") / 3600);
    AUTO_FREE char *fault =
        text_format("%s: %s", text_of(result, "fault"), text_of(result, "detail"));
    struct table table = {0};
    json_object *warning;

    if (ctl->option[OPTION_PROMETHEUS])
        return;
    TABLE_ROW(&table, "Health:", bool_of(result, "healthy") ? "well" : "SICK");
    TABLE_ROW(&table, "State:", text_of(result, "state"));
    if (*text_of(result, "fault"))
        TABLE_ROW(&table, "Fault:", fault);
    FOR_EACH(warning, member(result, "warnings"))
        TABLE_ROW(&table, "Warning:", json_object_get_string(warning));
    TABLE_ROW(&table, "Counted since:", since);
    TABLE_ROW(&table, "Drive on:", hours);
    for (size_t row = 0; row < COUNT_OF(counts); row++)
        add_count(&table, result, row);
    add_seal(&table, result);
    table_print(&table, "");
}
