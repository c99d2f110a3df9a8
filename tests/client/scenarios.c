/*
 * librasterd-client as a program uses it. `scenarios NAME` runs one, on the bus that test_client.py
 * has set up. To have something done to the daemon or the bus, it prints "? WHAT" and reads a line.
 */
#include <errno.h>
#include <poll.h>
#include <rasterd/client.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "unit.h"

#define ADJUST RASTERD_LEVEL_ADJUST
#define SERVICE RASTERD_LEVEL_SERVICE
#define EVENT_KINDS (RASTERD_EVENT_CALIBRATION_FINISHED + 1)

#define OK(call) assert_int_equal(call, 0)

/* test_client.py ends a scenario whose condition never comes. */
#define RUN_UNTIL(f, condition) \
    while (!(condition))        \
    turn(f)

struct fixture {
    rasterd_client *client;
    int events[EVENT_KINDS];
    rasterd_value *latest[EVENT_KINDS];
    int replies, errors, last_code;
    rasterd_value *result;
};

static void keep(rasterd_value **slot, const rasterd_value *value) {
    rasterd_value_unref(*slot);
    *slot = rasterd_value_ref(value);
}

static int set_up(void **state) {
    struct fixture *f = *state = calloc(1, sizeof(*f));

    return f ? rasterd_client_new(0, &f->client) : -ENOMEM;
}

static int tear_down(void **state) {
    struct fixture *f = *state;

    rasterd_client_free(f->client);
    for (int i = 0; i < EVENT_KINDS; i++)
        rasterd_value_unref(f->latest[i]);
    rasterd_value_unref(f->result);
    free(f);
    return 0;
}

static void ask(const char *what) {
    char line[8];

    printf("? %s\n", what);
    fflush(stdout);
    assert_non_null(fgets(line, sizeof(line), stdin));
}

/* One turn of a program's own event loop. */
static void turn(struct fixture *f) {
    struct pollfd wanted = {rasterd_client_fd(f->client), (short)rasterd_client_events(f->client)};

    assert_true(poll(&wanted, 1, rasterd_client_timeout_msec(f->client)) >= 0);
    assert_true(rasterd_client_dispatch(f->client) >= 0);
}

static void on_event(rasterd_client *client, enum rasterd_event event, const rasterd_value *data,
                     void *userdata) {
    struct fixture *f = userdata;

    f->events[event]++;
    keep(&f->latest[event], data);
}

static void on_reply(rasterd_client *client, const rasterd_error *error,
                     const rasterd_value *result, void *userdata) {
    struct fixture *f = userdata;

    f->replies++;
    f->errors += error != NULL;
    f->last_code = rasterd_error_code(error);
    keep(&f->result, result);
}

static const rasterd_value *await_success(struct fixture *f, int started) {
    int before = f->replies;

    OK(started);
    RUN_UNTIL(f, f->replies > before);
    OK(f->last_code);
    return f->result;
}

#define AWAIT(f, function, ...) await_success(f, function((f)->client, ##__VA_ARGS__, on_reply, f))

static bool status_is(const struct fixture *f, const char *key, const char *value) {
    return strcmp(rasterd_dict_string(rasterd_client_status(f->client), key), value) == 0;
}

static void assert_fails(struct fixture *f, int r, int code, const char *name, const char *text) {
    const rasterd_error *error = rasterd_client_error(f->client);

    assert_int_equal(r, code);
    assert_int_equal(rasterd_error_code(error), code);
    assert_string_equal(rasterd_error_name(error), name);
    assert_non_null(strstr(rasterd_error_text(error), text));
}

static void values_read_safely_as_any_type(void **state) {
    rasterd_value *dict, *part;

    OK(rasterd_dict_new(&dict));
    OK(rasterd_dict_set_int(dict, "n", -3));
    OK(rasterd_dict_set_string(dict, "s", "text"));
    OK(rasterd_dict_set_uint(dict, "n", UINT32_MAX));
    assert_int_equal(rasterd_dict_set_string(dict, "s", NULL), -EINVAL);
    assert_int_equal(rasterd_dict_set_bool(NULL, "b", true), -EINVAL);

    assert_int_equal(rasterd_value_count(dict), 2);
    assert_true(rasterd_dict_int(dict, "n") == UINT32_MAX);
    assert_true(rasterd_dict_double(dict, "n") == UINT32_MAX);
    assert_string_equal(rasterd_dict_string(dict, "n"), "");
    assert_false(rasterd_dict_bool(dict, "n"));
    assert_int_equal(rasterd_dict_int(rasterd_dict_get(dict, "absent"), "deeper"), 0);
    assert_null(rasterd_value_at(dict, 2));

    part = rasterd_value_ref(rasterd_dict_get(dict, "s"));
    rasterd_value_unref(dict);
    assert_string_equal(rasterd_value_string(part), "text");
    rasterd_value_unref(part);
}

static void blocking_calls_give_results_and_named_errors(void **state) {
    struct fixture *f = *state;
    struct rasterd_setting size = {"v_size", 70}, too_big = {"v_size", 500},
                           b_plus = {"b_plus", 30};
    int32_t value = 0;

    OK(rasterd_set_controls(f->client, ADJUST, &size, 1));
    OK(rasterd_step_control(f->client, ADJUST, "v_size", 2, &value));
    assert_int_equal(value, 72);
    assert_fails(f, rasterd_set_controls(f->client, ADJUST, &too_big, 1), -ERANGE,
                 RASTERD_ERROR("OutOfRange"), "v_size");
    assert_fails(f, rasterd_set_controls(f->client, ADJUST, &b_plus, 1), -EACCES,
                 RASTERD_ERROR("ServiceControl"), "b_plus");
    assert_fails(f, rasterd_select_input(f->client, "\xff"), -EINVAL,
                 RASTERD_ERROR("InvalidArgument"), "UTF-8");
    assert_fails(f, rasterd_save(f->client, 7), -EINVAL, RASTERD_ERROR("InvalidArgument"), "level");

    OK(rasterd_get_controls(f->client, &f->result));
    assert_null(rasterd_client_error(f->client));
    assert_int_equal(rasterd_dict_int(f->result, "v_size"), 72);
}

static void a_menu_can_do_everything_without_blocking(void **state) {
    struct fixture *f = *state;
    struct rasterd_setting size = {"v_size", 70};
    const rasterd_value *result;

    OK(rasterd_client_subscribe(f->client, on_event, f));
    AWAIT(f, rasterd_sim_plug_async, "", 31250, 50, NULL);
    RUN_UNTIL(f, status_is(f, "State", "locked") && status_is(f, "Format", "576p") &&
                     f->events[RASTERD_EVENT_FORMAT_CHANGED]);
    assert_string_equal(rasterd_dict_string(f->latest[RASTERD_EVENT_FORMAT_CHANGED], "format"),
                        "576p");
    assert_string_equal(rasterd_dict_string(AWAIT(f, rasterd_get_status_async), "Format"), "576p");
    assert_true(rasterd_value_count(AWAIT(f, rasterd_list_controls_async)) > 10);
    assert_true(rasterd_value_count(AWAIT(f, rasterd_list_formats_async)) >= 9);
    assert_int_equal(rasterd_value_type(AWAIT(f, rasterd_list_profiles_async)), RASTERD_TYPE_LIST);
    assert_null(AWAIT(f, rasterd_check_access_async, SERVICE));

    AWAIT(f, rasterd_set_controls_async, ADJUST, &size, 1);
    AWAIT(f, rasterd_save_async, ADJUST);
    assert_int_equal(rasterd_value_int(AWAIT(f, rasterd_step_control_async, ADJUST, "v_size", 5)),
                     75);
    RUN_UNTIL(
        f, rasterd_dict_int(rasterd_dict_get(f->latest[RASTERD_EVENT_CONTROLS_CHANGED], "values"),
                            "v_size") == 75);
    assert_string_equal(rasterd_dict_string(f->latest[RASTERD_EVENT_CONTROLS_CHANGED], "sender"),
                        rasterd_client_name(f->client));
    AWAIT(f, rasterd_revert_async, ADJUST);
    result = rasterd_dict_get(AWAIT(f, rasterd_sim_get_registers_async), "s1d2512");
    assert_int_equal(rasterd_value_int(rasterd_value_at(result, 5)), 0x80 | 70);
    AWAIT(f, rasterd_reset_async, ADJUST);
    assert_int_equal(rasterd_dict_int(AWAIT(f, rasterd_get_controls_async), "v_size"), 64);

    AWAIT(f, rasterd_select_profile_async, "");
    AWAIT(f, rasterd_select_input_async, "auto");
    AWAIT(f, rasterd_sim_unplug_async, "");
    AWAIT(f, rasterd_set_standby_async, true);
    RUN_UNTIL(f, status_is(f, "State", "standby"));
    assert_true(rasterd_dict_bool(rasterd_client_status(f->client), "AutoInput"));
    assert_true(rasterd_dict_int(AWAIT(f, rasterd_sim_get_board_async), "writes") > 0);

    OK(rasterd_sim_inject(f->client, "x-ray", 0));
    RUN_UNTIL(f, f->events[RASTERD_EVENT_FAULTED] && status_is(f, "Fault", "x-ray"));
    assert_string_equal(rasterd_dict_string(f->latest[RASTERD_EVENT_FAULTED], "kind"), "x-ray");
    AWAIT(f, rasterd_clear_fault_async);
}

static void a_menu_can_copy_list_and_undo_without_blocking(void **state) {
    struct fixture *f = *state;
    struct rasterd_setting size = {"v_size", 70};
    const rasterd_value *entry;

    OK(rasterd_set_controls(f->client, ADJUST, &size, 1));
    AWAIT(f, rasterd_copy_async, ADJUST, "current", "576p", NULL);
    OK(rasterd_revert(f->client, ADJUST));
    entry = rasterd_value_at(AWAIT(f, rasterd_list_adjustments_async), 0);
    assert_string_equal(rasterd_dict_string(entry, "format"), "576p");
    assert_int_equal(rasterd_dict_int(rasterd_dict_get(entry, "saved"), "v_size"), 70);
    assert_string_equal(rasterd_value_string(AWAIT(f, rasterd_undo_async, ADJUST)), "copy");
    assert_fails(f, rasterd_forget(f->client, NULL), -EINVAL, RASTERD_ERROR("InvalidArgument"),
                 "empty");
}

static void callbacks_run_in_order_and_only_from_dispatch(void **state) {
    struct fixture *f = *state;

    for (int i = 0; i < 20; i++)
        OK(rasterd_step_control_async(f->client, ADJUST, "v_size", 1, on_reply, f));
    OK(rasterd_get_status(f->client, NULL));
    assert_int_equal(f->replies, 0);
    assert_int_equal(rasterd_client_timeout_msec(f->client), 0);
    RUN_UNTIL(f, f->replies == 20);
    assert_int_equal(rasterd_value_int(f->result), 84);
}

static void call_then_free(rasterd_client *client, const rasterd_error *error,
                           const rasterd_value *result, void *userdata) {
    struct fixture *f = userdata;

    assert_int_equal(rasterd_client_dispatch(client), -EBUSY);
    OK(rasterd_get_status(client, NULL));
    rasterd_client_free(client);
    f->client = NULL;
}

static void a_callback_may_block_and_free_the_client(void **state) {
    struct fixture *f = *state;

    OK(rasterd_get_status_async(f->client, call_then_free, f));
    OK(rasterd_get_status_async(f->client, on_reply, f));
    while (f->client)
        assert_true(rasterd_client_wait(f->client, -1) >= 0);
    assert_int_equal(f->replies, 0);
}

static void a_stopped_daemon_blocks_nobody(void **state) {
    struct fixture *f = *state;

    ask("freeze daemon");
    rasterd_client_set_call_timeout(f->client, 50000);
    OK(rasterd_client_subscribe(f->client, on_event, f));
    OK(rasterd_get_status_async(f->client, on_reply, f));
    RUN_UNTIL(f, f->replies && f->events[RASTERD_EVENT_VANISHED]);
    assert_int_equal(f->last_code, -ETIMEDOUT);
    assert_fails(f, rasterd_get_status(f->client, NULL), -ETIMEDOUT, RASTERD_ERROR_NO_REPLY,
                 "reply");

    rasterd_client_set_call_timeout(f->client, 0);
    ask("thaw daemon");
    RUN_UNTIL(f, f->events[RASTERD_EVENT_APPEARED]);
}

static void a_call_times_out_before_the_bus_has_said_hello(void **state) {
    struct fixture *f = *state;

    ask("freeze bus");
    rasterd_client_set_call_timeout(f->client, 50000);
    OK(rasterd_get_status_async(f->client, on_reply, f));
    assert_in_range(rasterd_client_timeout_msec(f->client), 0, 50);
    RUN_UNTIL(f, f->replies);
    assert_int_equal(f->last_code, -ETIMEDOUT);
    assert_fails(f, rasterd_get_status(f->client, NULL), -ETIMEDOUT, RASTERD_ERROR_NO_REPLY,
                 "the bus");
    OK(rasterd_client_subscribe(f->client, on_event, f));
    assert_in_range(rasterd_client_timeout_msec(f->client), 0, 50);
    RUN_UNTIL(f, f->events[RASTERD_EVENT_VANISHED]);

    rasterd_client_set_call_timeout(f->client, 0);
    ask("thaw bus");
    RUN_UNTIL(f, f->events[RASTERD_EVENT_APPEARED]);
    assert_int_equal(f->replies, 1);
    assert_int_equal(rasterd_client_timeout_msec(f->client), -1);
}

static void a_client_outlives_the_daemon(void **state) {
    struct fixture *f = *state;

    OK(rasterd_client_subscribe(f->client, on_event, f));
    RUN_UNTIL(f, status_is(f, "State", "locked"));

    ask("stop daemon");
    RUN_UNTIL(f, f->events[RASTERD_EVENT_VANISHED]);
    assert_null(rasterd_client_status(f->client));
    assert_int_equal(rasterd_client_timeout_msec(f->client), -1);
    assert_fails(f, rasterd_get_status(f->client, NULL), -EHOSTUNREACH, RASTERD_ERROR_NO_DAEMON,
                 "not running");

    ask("start daemon");
    OK(rasterd_sim_plug(f->client, "", 45000, 60, NULL));
    RUN_UNTIL(f, status_is(f, "Format", "720p60"));
    assert_int_equal(f->events[RASTERD_EVENT_APPEARED], 2);
    assert_int_equal(f->events[RASTERD_EVENT_VANISHED], 1);
}

static void a_client_outlives_the_bus(void **state) {
    struct fixture *f = *state;
    rasterd_client *script;

    OK(rasterd_client_new(0, &script));
    OK(rasterd_get_status(script, NULL));
    OK(rasterd_client_subscribe(f->client, on_event, f));
    RUN_UNTIL(f, f->events[RASTERD_EVENT_APPEARED]);

    ask("freeze daemon");
    OK(rasterd_get_status_async(f->client, on_reply, f));
    ask("stop bus");
    RUN_UNTIL(f, f->events[RASTERD_EVENT_VANISHED] && f->replies);
    assert_int_equal(f->errors, 1);
    assert_int_equal(rasterd_client_fd(f->client), -1);
    assert_fails(f, rasterd_get_status(f->client, NULL), -ENOTCONN, RASTERD_ERROR_NO_BUS,
                 "system bus");

    ask("start bus");
    RUN_UNTIL(f, f->events[RASTERD_EVENT_APPEARED] == 2);
    OK(rasterd_get_status(script, NULL));
    rasterd_client_free(script);
}

#define SCENARIO(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(int argc, char **argv) {
    const struct CMUnitTest scenarios[] = {
        SCENARIO(values_read_safely_as_any_type),
        SCENARIO(blocking_calls_give_results_and_named_errors),
        SCENARIO(a_menu_can_do_everything_without_blocking),
        SCENARIO(a_menu_can_copy_list_and_undo_without_blocking),
        SCENARIO(callbacks_run_in_order_and_only_from_dispatch),
        SCENARIO(a_callback_may_block_and_free_the_client),
        SCENARIO(a_stopped_daemon_blocks_nobody),
        SCENARIO(a_call_times_out_before_the_bus_has_said_hello),
        SCENARIO(a_client_outlives_the_daemon),
        SCENARIO(a_client_outlives_the_bus),
    };

    if (argc != 2)
        return EXIT_FAILURE;
    cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(scenarios, NULL, NULL);
}
