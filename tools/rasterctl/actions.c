/* The commands that are one call to the daemon. */
#include <string.h>
#include <strings.h>

#include "commands.h"
#include "numbers.h"

/* Covers as many controls as the caller may change. */
static int call_at_highest_level(struct ctl *ctl,
                                 int (*function)(rasterd_client *, enum rasterd_level)) {
    int r = function(ctl->client, RASTERD_LEVEL_SERVICE);

    if (denied(ctl))
        r = function(ctl->client, RASTERD_LEVEL_ADJUST);
    return called(ctl, r);
}

/* One that has not been restarted since an upgrade lacks the newer methods. */
static bool is_older_daemon(const struct ctl *ctl) {
    return rasterd_error_is(rasterd_client_error(ctl->client),
                            "org.freedesktop.DBus.Error.UnknownMethod");
}

int run_save(struct ctl *ctl) {
    AUTO_VALUE rasterd_value *places = NULL;
    int r = rasterd_save_with_report(ctl->client, RASTERD_LEVEL_SERVICE, &places);

    if (denied(ctl))
        r = rasterd_save_with_report(ctl->client, RASTERD_LEVEL_ADJUST, &places);
    if (is_older_daemon(ctl))
        return call_at_highest_level(ctl, rasterd_save);
    if (r >= 0)
        put(ctl->result, "saved", from_value(places));
    return called(ctl, r);
}

void show_save(const struct ctl *ctl, json_object *result) {
    json_object *places = member(result, "saved"), *place;

    if (places && length(places) == 0)
        puts("There was nothing to save.");
    FOR_EACH(place, places)
        print_line("Saved in the %s of %s.", text_of(place, "layer"), text_of(place, "source"));
}

int run_seal(struct ctl *ctl) {
    bool on = strcasecmp(ctl->args[0], "on") == 0;

    if (!on && strcasecmp(ctl->args[0], "off") != 0)
        return fail_usage(ctl, "seal takes on or off, not \"%s\".", ctl->args[0]);
    return called(ctl, rasterd_set_sealed(ctl->client, on));
}

int run_revert(struct ctl *ctl) {
    return call_at_highest_level(ctl, rasterd_revert);
}

int run_reset(struct ctl *ctl) {
    return call_at_highest_level(ctl, rasterd_reset);
}

int run_input(struct ctl *ctl) {
    return called(ctl, rasterd_select_input(ctl->client, ctl->args[0]));
}

int run_profile(struct ctl *ctl) {
    int r = rasterd_select_profile_at(ctl->client, RASTERD_LEVEL_SERVICE, ctl->args[0]);

    if (denied(ctl) || is_older_daemon(ctl))
        r = rasterd_select_profile(ctl->client, ctl->args[0]);
    return called(ctl, r);
}

int run_standby(struct ctl *ctl) {
    bool on = strcasecmp(ctl->args[0], "on") == 0;

    if (!on && strcasecmp(ctl->args[0], "off") != 0)
        return fail_usage(ctl, "standby takes on or off, not \"%s\".", ctl->args[0]);
    if (called(ctl, rasterd_set_standby(ctl->client, on)))
        return EXIT_FAILURE;

    /* The display obeys even if the disk fails, and the status then warns of that. */
    rasterd_status_read(ctl->client, &ctl->status);
    for (size_t i = 0; i < rasterd_status_get_num_warnings(ctl->status); i++) {
        const char *warning = rasterd_status_get_warning(ctl->status, i);

        if (strncmp(warning, "Standby ", strlen("Standby ")) == 0)
            append(put(ctl->result, "warnings", new_array()), new_string(warning));
    }
    print_warnings(ctl);
    return EXIT_SUCCESS;
}

int run_degauss(struct ctl *ctl) {
    return called(ctl, rasterd_degauss(ctl->client));
}

int run_confirm(struct ctl *ctl) {
    return called(ctl, rasterd_confirm(ctl->client));
}

int run_rollback(struct ctl *ctl) {
    return called(ctl, rasterd_rollback(ctl->client));
}

int run_reload(struct ctl *ctl) {
    return called(ctl, rasterd_reload(ctl->client));
}

int run_clear_trim(struct ctl *ctl) {
    return called(ctl, rasterd_clear_trim(ctl->client));
}

int run_clear_fault(struct ctl *ctl) {
    return called(ctl, rasterd_clear_fault(ctl->client));
}

int run_burn_in(struct ctl *ctl) {
    int64_t multiple;
    uint32_t seconds = 0;
    int status;

    if (ctl->n_args == 1 && strcasecmp(ctl->args[0], "stop") == 0)
        return called(ctl, rasterd_cancel(ctl->client));
    if (ctl->n_args != 2 || parse_integer(ctl->args[0], 2, 3, &multiple) < 0)
        return fail_usage(ctl, "burn-in needs 2 or 3 and the seconds, or stop.");
    status = argument_uint(ctl, "SECONDS", ctl->args[1], 1, &seconds);
    if (!status)
        status = called(ctl, rasterd_burn_in(ctl->client, (uint32_t)multiple, seconds));
    if (status)
        return status;
    put_int(ctl->result, "multiple", multiple);
    put_int(ctl->result, "seconds", seconds);
    return EXIT_SUCCESS;
}

void show_burn_in(const struct ctl *ctl, json_object *result) {
    if (member(result, "seconds"))
        print_line("Running at %s f0 for %s s. `rasterctl burn-in stop` ends it early.",
                   text_of(result, "multiple"), text_of(result, "seconds"));
}
