/* describe: what the board can show, in the forms that the host's side reads. */
#include <string.h>
#include <unistd.h>

#include "build-config.h"
#include "commands.h"
#include "edid.h"
#include "switchres.h"

static struct timing timing_of(const rasterd_value *entry, char axis) {
    static const char *const names[] = {"active", "sync_start", "sync_end", "total"};
    uint32_t numbers[COUNT_OF(names)];

    for (size_t i = 0; i < COUNT_OF(names); i++) {
        AUTO_FREE char *key = text_format("%c_%s", axis, names[i]);

        numbers[i] = (uint32_t)rasterd_dict_int(entry, key);
    }
    return (struct timing){numbers[0], numbers[1], numbers[2], numbers[3]};
}

static void add_entry(struct reach *reach, const rasterd_value *entry) {
    struct rate_ranges rates = {
        rasterd_dict_double(entry, "h_min_hz"), rasterd_dict_double(entry, "h_max_hz"),
        rasterd_dict_double(entry, "v_min_hz"), rasterd_dict_double(entry, "v_max_hz")};
    struct mode mode = {rates.h_min_hz, rates.v_min_hz, rasterd_dict_bool(entry, "interlaced"),
                        timing_of(entry, 'h'), timing_of(entry, 'v')};

    if (!mode_has_timing(&mode) && reach->n_ranges < COUNT_OF(reach->ranges))
        reach->ranges[reach->n_ranges++] = rates;
    else if (mode_has_timing(&mode) && reach->n_modes < COUNT_OF(reach->modes))
        reach->modes[reach->n_modes++] = mode;
}

static int read_file(struct ctl *ctl, const char *path, struct reach *ret) {
    AUTO_ERROR struct error error = {0};
    AUTO_BOARD struct board board = {0};

    if (board_load(path, &board, &error) < 0)
        return fail(ctl, INVALID_CONFIG, "%s", error_text(&error));
    *ret = board_reach(&board);
    return EXIT_SUCCESS;
}

/* The host's side may be set up before the service has ever run, so the board file will do. */
static int read_reach(struct ctl *ctl, struct reach *ret) {
    AUTO_VALUE rasterd_value *entries = NULL;
    int r;

    if (ctl->option[OPTION_CONFIG])
        return read_file(ctl, ctl->option[OPTION_CONFIG], ret);
    r = rasterd_list_ranges(ctl->client, &entries);
    if (r < 0 && !ctl->option[OPTION_SESSION] && access(RASTERD_BOARD_FILE, R_OK) == 0)
        return read_file(ctl, RASTERD_BOARD_FILE, ret);
    for (size_t i = 0; i < rasterd_value_count(entries); i++)
        add_entry(ret, rasterd_value_at(entries, i));
    return called(ctl, r);
}

static int describe_edid(struct ctl *ctl, const struct reach *reach) {
    uint8_t edid[EDID_SIZE];
    char hex[2 * EDID_SIZE + 1];

    if (!edid_make(reach, edid))
        return fail(ctl, RASTERD_ERROR("NotSupported"),
                    "No mode that an EDID can hold is within the board's ranges.");
    for (size_t i = 0; i < EDID_SIZE; i++)
        snprintf(hex + 2 * i, 3, "%02x", edid[i]);
    put_string(ctl->result, "edid", hex);
    if (ctl->option[OPTION_JSON])
        return EXIT_SUCCESS;
    if (isatty(STDOUT_FILENO))
        return fail_usage(ctl, "An EDID is binary. Send it to a file, or to edid-decode.");
    fwrite(edid, 1, sizeof(edid), stdout);
    return EXIT_SUCCESS;
}

static int describe_switchres(struct ctl *ctl, const struct reach *reach) {
    struct crt_range ranges[CRT_RANGES_MAX];
    size_t count = crt_ranges(reach, ranges);
    json_object *texts = put(ctl->result, "crt_ranges", new_array());

    for (size_t i = 0; i < count; i++) {
        AUTO_FREE char *text = crt_range_text(&ranges[i]);

        append(texts, new_string(text));
    }
    return count ? EXIT_SUCCESS
                 : fail(ctl, RASTERD_ERROR("NotSupported"),
                        "switchres makes no mode within the board's ranges.");
}

int run_describe(struct ctl *ctl) {
    bool edid = strcmp(ctl->args[0], "edid") == 0;
    struct reach reach = {0};
    int status;

    if (!edid && strcmp(ctl->args[0], "switchres") != 0)
        return fail_usage(ctl, "describe takes edid or switchres.");
    status = read_reach(ctl, &reach);
    if (status)
        return status;
    if (reach.n_ranges == 0 && reach.n_modes == 0)
        return fail(ctl, RASTERD_ERROR("NotSupported"),
                    "The board file has no deflection, or the host's input can carry no rate that "
                    "it bears. So there is nothing to describe.");
    return edid ? describe_edid(ctl, &reach) : describe_switchres(ctl, &reach);
}

void show_describe(const struct ctl *ctl, json_object *result) {
    json_object *texts = member(result, "crt_ranges");

    if (texts)
        puts("monitor custom");
    for (size_t i = 0; i < length(texts); i++)
        printf("crt_range%zu %s\n", i, json_object_get_string(item_at(texts, i)));
}
