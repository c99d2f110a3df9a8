/*
 * The display's status at one moment. <rasterd/client.h> includes this, and has the rules that all
 * typed objects follow.
 */
#ifndef RASTERD_STATUS_H
#define RASTERD_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rasterd_client;
struct rasterd_error;
struct rasterd_value;
typedef struct rasterd_status rasterd_status;

enum rasterd_state {
    RASTERD_STATE_UNKNOWN, /* of NULL, or a later release's: show its name and detail */
    RASTERD_STATE_NO_SIGNAL,
    RASTERD_STATE_DETECTING,
    RASTERD_STATE_LOCKED, /* the picture is up */
    RASTERD_STATE_OUT_OF_RANGE,
    RASTERD_STATE_STANDBY,
    RASTERD_STATE_FAULT,
    RASTERD_STATE_SERVICE /* a technician's work, such as a calibration */
};

enum rasterd_fault {
    RASTERD_FAULT_NONE,
    RASTERD_FAULT_OTHER, /* none of those below: show its name and detail */
    RASTERD_FAULT_X_RAY,
    RASTERD_FAULT_BUS,
    RASTERD_FAULT_NO_LOCK
};

/* "no-signal" and so on, in any case. Anything else is RASTERD_STATE_UNKNOWN, or "unknown". */
enum rasterd_state rasterd_state_from_name(const char *name);
const char *rasterd_state_to_name(enum rasterd_state state);

typedef void (*rasterd_status_fn)(struct rasterd_client *client, const struct rasterd_error *error,
                                  const rasterd_status *status, void *userdata);

/* Asks the daemon. Release *ret with rasterd_status_unref(). */
int rasterd_status_read(struct rasterd_client *client, rasterd_status **ret);
int rasterd_status_read_async(struct rasterd_client *client, rasterd_status_fn callback,
                              void *userdata);

/* While subscribed, the status as of the latest event, at no cost; NULL while the daemon is away.
 * Borrowed until the next event or subscription. */
const rasterd_status *rasterd_status_latest(const struct rasterd_client *client);

rasterd_status *rasterd_status_ref(const rasterd_status *status);
void rasterd_status_unref(rasterd_status *status);
const struct rasterd_value *rasterd_status_get_dict(const rasterd_status *status);

/* The state. The names are the daemon's own, so they serve where the enum has no value. */
enum rasterd_state rasterd_status_get_state(const rasterd_status *status);
const char *rasterd_status_get_state_name(const rasterd_status *status);
enum rasterd_fault rasterd_status_get_fault(const rasterd_status *status);
const char *rasterd_status_get_fault_name(const rasterd_status *status);
const char *rasterd_status_get_detail(const rasterd_status *status);   /* the reason, for people */
const char *rasterd_status_get_activity(const rasterd_status *status); /* which service work */

/* The source. Each is "" or 0 while it is not known. */
const char *rasterd_status_get_format(const rasterd_status *status);
const char *rasterd_status_get_profile(const rasterd_status *status);
double rasterd_status_get_h_hz(const rasterd_status *status);
double rasterd_status_get_v_hz(const rasterd_status *status);
const char *rasterd_status_get_scan(const rasterd_status *status); /* progressive or interlaced */
bool rasterd_status_is_announced(const rasterd_status *status);

/* What is playing, or "". It is as it was given, so it may hold control characters. */
const char *rasterd_status_get_title(const rasterd_status *status);
/* The controls that fit would have moved beyond their range for this mode. */
size_t rasterd_status_get_num_fit_out_of_range(const rasterd_status *status);
const char *rasterd_status_get_fit_out_of_range(const rasterd_status *status, size_t index);
/* Whether only an administrator can change the calibration; and since when by the wall clock, or 0.
 */
bool rasterd_status_is_sealed(const rasterd_status *status);
uint64_t rasterd_status_get_sealed_since_usec(const rasterd_status *status);
const char *rasterd_status_get_mode(const rasterd_status *status); /* announced, such as 240p */
double rasterd_status_get_announced_h_hz(const rasterd_status *status);
double rasterd_status_get_announced_v_hz(const rasterd_status *status);

/* Whether a restart would lose adjustments: this source's, or any source's. */
bool rasterd_status_has_unsaved(const rasterd_status *status);
bool rasterd_status_has_any_unsaved(const rasterd_status *status);

/* The selected input, and the wired ones. A label is for viewers, and is the name if the board
 * file gives none. */
const char *rasterd_status_get_input(const rasterd_status *status);
bool rasterd_status_is_auto_input(const rasterd_status *status);
size_t rasterd_status_get_num_inputs(const rasterd_status *status);
const char *rasterd_status_get_input_name(const rasterd_status *status, size_t index);
const char *rasterd_status_get_input_label(const rasterd_status *status, size_t index);

/* The decoder's own source. */
const char *rasterd_status_get_color_system(const rasterd_status *status);
const char *rasterd_status_get_decoder_format(const rasterd_status *status);
const char *rasterd_status_get_decoder_profile(const rasterd_status *status);
bool rasterd_status_is_decoder_locked(const rasterd_status *status);
bool rasterd_status_is_decoder_standard(const rasterd_status *status);
bool rasterd_status_is_decoder_noisy(const rasterd_status *status);
bool rasterd_status_is_decoder_luma_ok(const rasterd_status *status);
bool rasterd_status_is_decoder_chroma_ok(const rasterd_status *status);

/* The deployed bundle's id, and whether and when it rolls back for want of a confirmation. */
const char *rasterd_status_get_bundle(const rasterd_status *status);
bool rasterd_status_is_unconfirmed(const rasterd_status *status);
uint32_t rasterd_status_get_confirm_seconds_left(const rasterd_status *status);

/* Lasting trouble, and what the board file leaves unprotected. Both are for people. */
size_t rasterd_status_get_num_warnings(const rasterd_status *status);
const char *rasterd_status_get_warning(const rasterd_status *status, size_t index);
size_t rasterd_status_get_num_board_warnings(const rasterd_status *status);
const char *rasterd_status_get_board_warning(const rasterd_status *status, size_t index);

/* The chassis: whether it has a degauss coil, that coil is on, and its supply is on and settled. */
bool rasterd_status_can_degauss(const rasterd_status *status);
bool rasterd_status_is_degaussing(const rasterd_status *status);
bool rasterd_status_is_powered(const rasterd_status *status);

/* The board, and the daemon's release. */
size_t rasterd_status_get_num_chips(const rasterd_status *status);
const char *rasterd_status_get_chip(const rasterd_status *status, size_t index);
bool rasterd_status_is_simulated(const rasterd_status *status);
const char *rasterd_status_get_version(const rasterd_status *status);

#ifdef __cplusplus
}
#endif

#endif
