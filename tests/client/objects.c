/*
 * Prints what each getter of the typed objects gives, as "object.getter=value", for
 * test_objects.py. With an argument, the objects come from the calls that do not wait.
 */
#include <rasterd/client.h>
#include <stdio.h>

static void print_text(const char *owner, const char *getter, const char *text) {
    printf("%s.%s=%s\n", owner, getter, text);
}

static void print_number(const char *owner, const char *getter, double number) {
    printf("%s.%s=%g\n", owner, getter, number);
}

#define TEXT(type, getter, ...) \
    print_text(owner, #getter, rasterd_##type##_##getter(type, ##__VA_ARGS__))
#define NUMBER(type, getter, ...) \
    print_number(owner, #getter, (double)rasterd_##type##_##getter(type, ##__VA_ARGS__))

static void print_status(const char *owner, const rasterd_status *status) {
    print_text(owner, "dict", rasterd_dict_string(rasterd_status_get_dict(status), "Novelty"));
    NUMBER(status, get_state);
    TEXT(status, get_state_name);
    NUMBER(status, get_fault);
    TEXT(status, get_fault_name);
    TEXT(status, get_detail);
    TEXT(status, get_activity);
    TEXT(status, get_format);
    TEXT(status, get_profile);
    NUMBER(status, get_h_hz);
    NUMBER(status, get_v_hz);
    TEXT(status, get_scan);
    TEXT(status, get_mode);
    TEXT(status, get_title);
    NUMBER(status, is_sealed);
    NUMBER(status, get_sealed_since_usec);
    NUMBER(status, get_num_fit_out_of_range);
    TEXT(status, get_fit_out_of_range, 0);
    NUMBER(status, get_announced_h_hz);
    NUMBER(status, get_announced_v_hz);
    NUMBER(status, is_announced);
    NUMBER(status, has_unsaved);
    NUMBER(status, has_any_unsaved);
    TEXT(status, get_input);
    NUMBER(status, is_auto_input);
    NUMBER(status, get_num_inputs);
    TEXT(status, get_input_name, 0);
    TEXT(status, get_input_label, 0);
    TEXT(status, get_color_system);
    TEXT(status, get_decoder_format);
    TEXT(status, get_decoder_profile);
    NUMBER(status, is_decoder_locked);
    NUMBER(status, is_decoder_standard);
    NUMBER(status, is_decoder_noisy);
    NUMBER(status, is_decoder_luma_ok);
    NUMBER(status, is_decoder_chroma_ok);
    TEXT(status, get_bundle);
    NUMBER(status, is_unconfirmed);
    NUMBER(status, get_confirm_seconds_left);
    NUMBER(status, get_num_warnings);
    TEXT(status, get_warning, 0);
    NUMBER(status, get_num_board_warnings);
    TEXT(status, get_board_warning, 0);
    NUMBER(status, get_num_chips);
    TEXT(status, get_chip, 0);
    NUMBER(status, can_degauss);
    NUMBER(status, is_degaussing);
    NUMBER(status, is_powered);
    NUMBER(status, is_simulated);
    TEXT(status, get_version);
}

static void print_control(const char *owner, const rasterd_control *control) {
    print_text(owner, "dict", rasterd_dict_string(rasterd_control_get_dict(control), "Novelty"));
    TEXT(control, get_name);
    TEXT(control, get_label);
    TEXT(control, get_group);
    TEXT(control, get_chip);
    NUMBER(control, get_value);
    NUMBER(control, get_default);
    NUMBER(control, get_min);
    NUMBER(control, get_max);
    NUMBER(control, get_top);
    TEXT(control, get_origin);
    NUMBER(control, get_part, "profile");
    NUMBER(control, is_unsaved);
    NUMBER(control, is_for_viewer);
    NUMBER(control, is_adjustable);
    NUMBER(control, is_unit_wide);
    NUMBER(control, get_num_choices);
    TEXT(control, get_choice, rasterd_control_get_value(control));
    NUMBER(control, get_fraction, rasterd_control_get_value(control));
    TEXT(control, get_unit);
    NUMBER(control, get_effect, rasterd_control_get_value(control));
}

static void print_format(const char *owner, const rasterd_format *format) {
    print_text(owner, "dict", rasterd_dict_string(rasterd_format_get_dict(format), "Novelty"));
    TEXT(format, get_name);
    TEXT(format, get_alias);
    NUMBER(format, get_h_hz);
    NUMBER(format, get_v_hz);
    TEXT(format, get_origin);
    NUMBER(format, is_learnt);
    NUMBER(format, is_displayable);
    NUMBER(format, uses_pll);
}

static void print_profile(const char *owner, const rasterd_profile *profile) {
    print_text(owner, "dict", rasterd_dict_string(rasterd_profile_get_dict(profile), "Novelty"));
    TEXT(profile, get_name);
    TEXT(profile, get_inherits);
    TEXT(profile, get_file);
    TEXT(profile, get_origin);
    NUMBER(profile, is_automatic);
    NUMBER(profile, is_selectable);
    NUMBER(profile, is_active);
}

struct objects {
    rasterd_status *status;
    rasterd_control_list *controls;
    rasterd_format_list *formats;
    rasterd_profile_list *profiles;
    int replies;
};

#define KEEPER(type, member)                                                      \
    static void keep_##member(rasterd_client *client, const rasterd_error *error, \
                              const rasterd_##type *object, void *userdata) {     \
        ((struct objects *)userdata)->member = rasterd_##type##_ref(object);      \
        ((struct objects *)userdata)->replies++;                                  \
    }

KEEPER(status, status)
KEEPER(control_list, controls)
KEEPER(format_list, formats)
KEEPER(profile_list, profiles)

static void read_async(rasterd_client *client, struct objects *all) {
    rasterd_status_read_async(client, keep_status, all);
    rasterd_control_list_read_async(client, keep_controls, all);
    rasterd_format_list_read_async(client, keep_formats, all);
    rasterd_profile_list_read_async(client, keep_profiles, all);
    while (all->replies < 4)
        rasterd_client_wait(client, -1);
}

static void read_blocking(rasterd_client *client, struct objects *all) {
    rasterd_status_read(client, &all->status);
    rasterd_control_list_read(client, &all->controls);
    rasterd_format_list_read(client, &all->formats);
    rasterd_profile_list_read(client, &all->profiles);
}

/* An item is printed after its list and the client are gone. "none" is the one beyond the end. */
#define PRINT_LIST(type, list, name)                                                               \
    do {                                                                                           \
        rasterd_##type *item = rasterd_##type##_ref(rasterd_##type##_list_find(list, name));       \
        size_t count = rasterd_##type##_list_get_count(list);                                      \
                                                                                                   \
        print_number(#type, "count", (double)count);                                               \
        print_text(#type, "first", rasterd_##type##_get_name(rasterd_##type##_list_get(list, 0))); \
        print_##type("none-" #type, rasterd_##type##_list_get(list, count));                       \
        rasterd_##type##_list_unref(list);                                                         \
        print_##type(#type, item);                                                                 \
        rasterd_##type##_unref(item);                                                              \
    } while (0)

int main(int argc, char **argv) {
    struct objects all = {0};
    rasterd_client *client;

    if (rasterd_client_new(0, &client) < 0)
        return 1;
    if (argc > 1)
        read_async(client, &all);
    else
        read_blocking(client, &all);
    rasterd_client_free(client);

    print_status("status", all.status);
    rasterd_status_unref(all.status);
    PRINT_LIST(control, all.controls, "V_Size");
    PRINT_LIST(format, all.formats, "480P");
    PRINT_LIST(profile, all.profiles, "wide");
    return 0;
}
