#include <strings.h>

#include "object.h"
#include "util/macro.h"

static const char *const state_names[] = {
    [RASTERD_STATE_UNKNOWN] = "unknown",
    [RASTERD_STATE_NO_SIGNAL] = "no-signal",
    [RASTERD_STATE_DETECTING] = "detecting",
    [RASTERD_STATE_LOCKED] = "locked",
    [RASTERD_STATE_OUT_OF_RANGE] = "out-of-range",
    [RASTERD_STATE_STANDBY] = "standby",
    [RASTERD_STATE_FAULT] = "fault",
    [RASTERD_STATE_SERVICE] = "service",
};

static const char *const fault_names[] = {
    [RASTERD_FAULT_NONE] = "",
    [RASTERD_FAULT_X_RAY] = "x-ray",
    [RASTERD_FAULT_BUS] = "bus",
    [RASTERD_FAULT_NO_LOCK] = "no-lock",
};

static size_t index_of(const char *name, const char *const *names, size_t count, size_t otherwise) {
    for (size_t i = 0; name && i < count; i++)
        if (names[i] && strcasecmp(names[i], name) == 0)
            return i;
    return otherwise;
}

enum rasterd_state rasterd_state_from_name(const char *name) {
    return index_of(name, state_names, COUNT_OF(state_names), RASTERD_STATE_UNKNOWN);
}

const char *rasterd_state_to_name(enum rasterd_state state) {
    return state_names[(size_t)state < COUNT_OF(state_names) ? state : RASTERD_STATE_UNKNOWN];
}

int rasterd_status_read(rasterd_client *client, rasterd_status **ret) {
    rasterd_value *value = NULL;
    int r = rasterd_get_status(client, ret ? &value : NULL);

    if (r >= 0 && ret)
        *ret = (rasterd_status *)value;
    return r;
}

const rasterd_status *rasterd_status_latest(const rasterd_client *client) {
    return object_of(rasterd_client_status(client));
}

rasterd_status *rasterd_status_ref(const rasterd_status *status) {
    return object_ref(status);
}

void rasterd_status_unref(rasterd_status *status) {
    object_unref(status);
}

const rasterd_value *rasterd_status_get_dict(const rasterd_status *status) {
    return object_value(status);
}

static const rasterd_value *field(const rasterd_status *status, const char *key) {
    return rasterd_dict_get(object_value(status), key);
}

enum rasterd_state rasterd_status_get_state(const rasterd_status *status) {
    return rasterd_state_from_name(rasterd_status_get_state_name(status));
}

const char *rasterd_status_get_state_name(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "State");
}

enum rasterd_fault rasterd_status_get_fault(const rasterd_status *status) {
    return index_of(rasterd_status_get_fault_name(status), fault_names, COUNT_OF(fault_names),
                    RASTERD_FAULT_OTHER);
}

const char *rasterd_status_get_fault_name(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Fault");
}

const char *rasterd_status_get_detail(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Detail");
}

const char *rasterd_status_get_activity(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Activity");
}

const char *rasterd_status_get_format(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Format");
}

const char *rasterd_status_get_profile(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Profile");
}

double rasterd_status_get_h_hz(const rasterd_status *status) {
    return rasterd_dict_double(object_value(status), "HFrequency");
}

double rasterd_status_get_v_hz(const rasterd_status *status) {
    return rasterd_dict_double(object_value(status), "VFrequency");
}

const char *rasterd_status_get_scan(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Scan");
}

const char *rasterd_status_get_mode(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Mode");
}

double rasterd_status_get_announced_h_hz(const rasterd_status *status) {
    return rasterd_dict_double(object_value(status), "AnnouncedHFrequency");
}

double rasterd_status_get_announced_v_hz(const rasterd_status *status) {
    return rasterd_dict_double(object_value(status), "AnnouncedVFrequency");
}

bool rasterd_status_is_announced(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Announced");
}

bool rasterd_status_has_unsaved(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Unsaved");
}

/* The first release tells only of the present source. */
bool rasterd_status_has_any_unsaved(const rasterd_status *status) {
    return rasterd_value_bool(field(status, "AnyUnsaved")) || rasterd_status_has_unsaved(status);
}

const char *rasterd_status_get_input(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Input");
}

bool rasterd_status_is_auto_input(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "AutoInput");
}

size_t rasterd_status_get_num_inputs(const rasterd_status *status) {
    return rasterd_value_count(field(status, "Inputs"));
}

const char *rasterd_status_get_input_name(const rasterd_status *status, size_t index) {
    return rasterd_value_string(rasterd_value_at(field(status, "Inputs"), index));
}

const char *rasterd_status_get_input_label(const rasterd_status *status, size_t index) {
    const char *name = rasterd_status_get_input_name(status, index);
    const char *label = rasterd_dict_string(field(status, "InputLabels"), name);

    return *label ? label : name;
}

const char *rasterd_status_get_color_system(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "ColorSystem");
}

const char *rasterd_status_get_decoder_format(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "DecoderFormat");
}

const char *rasterd_status_get_decoder_profile(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "DecoderProfile");
}

bool rasterd_status_is_decoder_locked(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "DecoderLocked");
}

bool rasterd_status_is_decoder_standard(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "DecoderStandard");
}

bool rasterd_status_is_decoder_noisy(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "DecoderNoisy");
}

bool rasterd_status_is_decoder_luma_ok(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "DecoderLumaOk");
}

bool rasterd_status_is_decoder_chroma_ok(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "DecoderChromaOk");
}

const char *rasterd_status_get_bundle(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Bundle");
}

bool rasterd_status_is_unconfirmed(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Unconfirmed");
}

uint32_t rasterd_status_get_confirm_seconds_left(const rasterd_status *status) {
    return (uint32_t)rasterd_dict_int(object_value(status), "ConfirmSecondsLeft");
}

size_t rasterd_status_get_num_warnings(const rasterd_status *status) {
    return rasterd_value_count(field(status, "Warnings"));
}

const char *rasterd_status_get_warning(const rasterd_status *status, size_t index) {
    return rasterd_value_string(rasterd_value_at(field(status, "Warnings"), index));
}

size_t rasterd_status_get_num_board_warnings(const rasterd_status *status) {
    return rasterd_value_count(field(status, "BoardWarnings"));
}

const char *rasterd_status_get_board_warning(const rasterd_status *status, size_t index) {
    return rasterd_value_string(rasterd_value_at(field(status, "BoardWarnings"), index));
}

size_t rasterd_status_get_num_chips(const rasterd_status *status) {
    return rasterd_value_count(field(status, "Chips"));
}

const char *rasterd_status_get_chip(const rasterd_status *status, size_t index) {
    return rasterd_value_string(rasterd_value_at(field(status, "Chips"), index));
}

bool rasterd_status_can_degauss(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "CanDegauss");
}

bool rasterd_status_is_degaussing(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Degaussing");
}

bool rasterd_status_is_powered(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Powered");
}

bool rasterd_status_is_simulated(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Simulated");
}

const char *rasterd_status_get_version(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Version");
}

const char *rasterd_status_get_title(const rasterd_status *status) {
    return rasterd_dict_string(object_value(status), "Title");
}

size_t rasterd_status_get_num_fit_out_of_range(const rasterd_status *status) {
    return rasterd_value_count(field(status, "FitOutOfRange"));
}

const char *rasterd_status_get_fit_out_of_range(const rasterd_status *status, size_t index) {
    return rasterd_value_string(rasterd_value_at(field(status, "FitOutOfRange"), index));
}

bool rasterd_status_is_sealed(const rasterd_status *status) {
    return rasterd_dict_bool(object_value(status), "Sealed");
}

uint64_t rasterd_status_get_sealed_since_usec(const rasterd_status *status) {
    return (uint64_t)rasterd_dict_int(object_value(status), "SealedSince");
}
