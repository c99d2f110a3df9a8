/* rasterctl trace: the latest transfers on the I2C bus. */
#include <string.h>

#include "commands.h"

int run_trace(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *answer = NULL;
    int r = rasterd_get_trace(ctl->client, ctl->option[OPTION_FAULT] != NULL, &answer);

    if (r >= 0)
        put_items(ctl->result, answer);
    return called(ctl, r);
}

static bool same_but_for_time(json_object *a, json_object *b) {
    static const char *const keys[] = {"address", "direction", "register", "data", "error"};

    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!b || !json_object_equal(member(a, keys[i]), member(b, keys[i])))
            return false;
    return true;
}

/* The bytes, and what came of them. The caller frees it. */
static char *describe(json_object *transfer) {
    AUTO_FREE char *data = join_hex(member(transfer, "data"));
    AUTO_FREE char *fields = join(member(transfer, "fields"), " ");
    const char *error = text_of(transfer, "error");
    const char *outcome = bool_of(transfer, "pending") ? "UNDER WAY" : *error ? "FAILED: " : "";
    char where[16] = "";

    if (!*text_of(transfer, "chip") && *error)
        return text_format("no answer, as it should be: a check that SDA is free");
    if (member(transfer, "register"))
        snprintf(where, sizeof(where), "%02x: ", (unsigned)int_of(transfer, "register"));
    return text_format("%s%s%s%s%s%s%s", where, data, *data && *outcome ? "  " : "", outcome, error,
                       *fields ? "  " : "", fields);
}

static void add_row(struct table *table, json_object *transfer, size_t times) {
    AUTO_FREE char *time = time_text(int_of(transfer, "time_usec"));
    AUTO_FREE char *took = text_format("%.2f", double_of(transfer, "duration_usec") / 1000);
    AUTO_FREE char *count = text_format("%zu", times);
    AUTO_FREE char *address = text_format("%02x", (unsigned)int_of(transfer, "address"));
    AUTO_FREE char *what = describe(transfer);
    const char *time_of_day = strchr(time, ' ');

    TABLE_ROW(table, time_of_day ? time_of_day + 1 : time, took, count, address,
              text_of(transfer, "chip"), text_of(transfer, "direction"), what);
}

void show_trace(const struct ctl *ctl, json_object *result) {
    json_object *transfers = member(result, "transfers");
    const char *fault = text_of(result, "fault");
    struct table table = {0};

    if (ctl->option[OPTION_FAULT] && !*fault) {
        print_line("There has been no fault since rasterd started.");
        return;
    }
    TABLE_ROW(&table, "TIME", "MS", "COUNT", "AT", "CHIP", "", "BYTES AND FIELDS");
    for (size_t first = 0, next = 1; first < length(transfers); first = next++) {
        while (same_but_for_time(item_at(transfers, first), item_at(transfers, next)) &&
               !bool_of(item_at(transfers, next), "pending"))
            next++;
        add_row(&table, item_at(transfers, first), next - first);
    }
    table_print(&table, "");
    if (ctl->option[OPTION_FAULT])
        print_line("This was kept at the %s fault.", fault);
    else if (*fault)
        print_line("`rasterctl trace --fault` shows what led to the %s fault.", fault);
}
