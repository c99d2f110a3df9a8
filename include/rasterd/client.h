/*
 * librasterd-client: talks to rasterd over D-Bus. Build with `pkg-config rasterd-client`.
 *
 * Errors. A function that can fail returns a negative errno, and otherwise 0 or more.
 * If it was given a client, rasterd_client_error() then has the D-Bus name and a text for people.
 *
 * Ownership. Arguments are copied. What comes back through a `ret` argument is yours to release;
 * it is set only on success, and `ret` may be NULL for a call to the daemon. Every pointer that is
 * returned, or passed to a callback, is borrowed.
 *
 * Blocking. A call named `_async` never waits: see rasterd_reply_fn. The other calls to the daemon
 * wait for its reply, and run no callback meanwhile. The two kinds can be mixed.
 *
 * Restarts. A client outlives the daemon and the bus. Calls fail while either is away, and work
 * again when it is back.
 *
 * Threads. Use a client and its values from one thread at a time, and not across fork().
 *
 * Typed objects. The status, the controls, the formats and the profiles are opaque objects with
 * getters, in the four headers included below. An object never changes; read it again for news.
 * Its _ref() keeps a borrowed one, even an item beyond its list, until _unref(). A string lives as
 * long as its object. Getters never fail: NULL, an index beyond the end, or a field that an older
 * daemon lacks gives false, 0 or "". Its _get_dict() has every field, a later daemon's too.
 * A _read_async() follows the rules of rasterd_reply_fn, with NULL for the object after an error.
 *
 * Keys, and the meaning of each call, are those of the D-Bus API (io.rasterd1.xml). Later releases
 * add keys, events and error names: ignore what you do not know.
 */
#ifndef RASTERD_CLIENT_H
#define RASTERD_CLIENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "control.h"
#include "format.h"
#include "profile.h"
#include "status.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rasterd_client rasterd_client;
typedef struct rasterd_error rasterd_error;
typedef struct rasterd_value rasterd_value;

/* ---- Values: what the daemon sends, as a tree that reads like JSON ---- */

enum rasterd_type {
    RASTERD_TYPE_NONE, /* of NULL */
    RASTERD_TYPE_BOOL,
    RASTERD_TYPE_INT,
    RASTERD_TYPE_DOUBLE,
    RASTERD_TYPE_STRING,
    RASTERD_TYPE_LIST,
    RASTERD_TYPE_DICT
};

/* Keeps a borrowed value, or any part of one, until you release it. Both take NULL. */
rasterd_value *rasterd_value_ref(const rasterd_value *value);
void rasterd_value_unref(rasterd_value *value);

/*
 * Readers never fail, so they can be chained: NULL, a missing item or another type gives false, 0,
 * "" or NULL. Integers also read as doubles. What they return lives as long as `value`.
 */
enum rasterd_type rasterd_value_type(const rasterd_value *value);
bool rasterd_value_bool(const rasterd_value *value);
int64_t rasterd_value_int(const rasterd_value *value);
double rasterd_value_double(const rasterd_value *value);
const char *rasterd_value_string(const rasterd_value *value);

/* The items of a list or a dictionary, in the daemon's order. Only a dictionary's have keys. */
size_t rasterd_value_count(const rasterd_value *value);
const rasterd_value *rasterd_value_at(const rasterd_value *value, size_t index);
const char *rasterd_value_key(const rasterd_value *value, size_t index);

const rasterd_value *rasterd_dict_get(const rasterd_value *dict, const char *key);
bool rasterd_dict_bool(const rasterd_value *dict, const char *key);
int64_t rasterd_dict_int(const rasterd_value *dict, const char *key);
double rasterd_dict_double(const rasterd_value *dict, const char *key);
const char *rasterd_dict_string(const rasterd_value *dict, const char *key);

/* A dictionary of your own, for options. The setters add or replace an item, with the D-Bus type
 * b, i, u, d or s. They fail with -EINVAL or -ENOMEM. */
int rasterd_dict_new(rasterd_value **ret);
int rasterd_dict_set_bool(rasterd_value *dict, const char *key, bool value);
int rasterd_dict_set_int(rasterd_value *dict, const char *key, int32_t value);
int rasterd_dict_set_uint(rasterd_value *dict, const char *key, uint32_t value);
int rasterd_dict_set_double(rasterd_value *dict, const char *key, double value);
int rasterd_dict_set_string(rasterd_value *dict, const char *key, const char *value);

/* ---- Errors ---- */

/* The daemon's own names are io.rasterd1.Error.*, such as RASTERD_ERROR("OutOfRange"). */
#define RASTERD_ERROR(name) "io.rasterd1.Error." name
/* -EACCES. The text names the group that the caller lacks. */
#define RASTERD_ERROR_ACCESS_DENIED "org.freedesktop.DBus.Error.AccessDenied"
/* -EHOSTUNREACH. The daemon is not running, and could not be started. */
#define RASTERD_ERROR_NO_DAEMON "org.freedesktop.DBus.Error.ServiceUnknown"
/* -ENOTCONN. The bus itself cannot be reached. */
#define RASTERD_ERROR_NO_BUS "org.freedesktop.DBus.Error.NoServer"
/* -ETIMEDOUT. The daemon hung or ended during the call, which may or may not have taken effect. */
#define RASTERD_ERROR_NO_REPLY "org.freedesktop.DBus.Error.NoReply"

/* NULL, for no error, gives "", "", 0 and false. */
const char *rasterd_error_name(const rasterd_error *error);
const char *rasterd_error_text(const rasterd_error *error);
int rasterd_error_code(const rasterd_error *error); /* a negative errno */
bool rasterd_error_is(const rasterd_error *error, const char *name);

/* ---- The client ---- */

enum rasterd_client_flags {
    RASTERD_CLIENT_SESSION = 1 << 0, /* the session bus, not the system bus */
    RASTERD_CLIENT_NO_START = 1 << 1 /* never have the bus start the daemon */
};

/* Connects on first use, so it fails only with -ENOMEM, or -EINVAL for an unknown flag. */
int rasterd_client_new(unsigned flags, rasterd_client **ret);

/* No callback runs afterwards, and a call that has had no reply may be lost. Takes NULL, and may
 * be called from a callback. */
void rasterd_client_free(rasterd_client *client);

/* Why a function has just failed; NULL after a call to the daemon that did not. Valid until the
 * next call, dispatch or wait. Once an `_async` call has started, its callback gets the error. */
const rasterd_error *rasterd_client_error(const rasterd_client *client);

/* How long later calls wait for a reply, connecting included. 0 is D-Bus's default of 25 s. */
void rasterd_client_set_call_timeout(rasterd_client *client, uint64_t usec);

/* This client as the `sender` of RASTERD_EVENT_CONTROLS_CHANGED; "" before its first reply. Take
 * the values of your own events too: a revert, a reset or an undo changes what you did not send. */
const char *rasterd_client_name(const rasterd_client *client);

/*
 * For any event loop. Before each wait, ask again for the descriptor (-1 while the bus is away,
 * which poll() ignores), its poll() events, and the longest wait (-1 for no limit). After the
 * wait, call rasterd_client_dispatch().
 */
int rasterd_client_fd(const rasterd_client *client);
int rasterd_client_events(const rasterd_client *client);
int rasterd_client_timeout_msec(const rasterd_client *client);

/* Runs the callbacks that are due, without blocking. Positive if it did any work. The loss of the
 * daemon or the bus is an event, not a failure. From a callback it fails with -EBUSY. */
int rasterd_client_dispatch(rasterd_client *client);

/* For programs with no loop of their own: one wait of at most `timeout_msec` (-1 for no limit),
 * then one dispatch. A signal gives -EINTR. */
int rasterd_client_wait(rasterd_client *client, int timeout_msec);

/* ---- Events ---- */

/* Each comes with a dictionary, whose keys are given here. */
enum rasterd_event {
    RASTERD_EVENT_APPEARED,             /* the whole status; read all else that you show again */
    RASTERD_EVENT_VANISHED,             /* no keys */
    RASTERD_EVENT_STATUS_CHANGED,       /* the properties that changed */
    RASTERD_EVENT_FORMAT_CHANGED,       /* format, profile */
    RASTERD_EVENT_CONTROLS_CHANGED,     /* values (a dictionary), sender */
    RASTERD_EVENT_FAULTED,              /* kind, message */
    RASTERD_EVENT_CALIBRATION_PROGRESS, /* value, max */
    RASTERD_EVENT_CALIBRATION_FINISHED  /* success, value, message */
};

typedef void (*rasterd_event_fn)(rasterd_client *client, enum rasterd_event event,
                                 const rasterd_value *data, void *userdata);

/* Sets the one callback for events; NULL removes it. The first event is APPEARED or VANISHED.
 * Never blocks or starts the daemon, and needs neither it nor the bus to be there yet. */
int rasterd_client_subscribe(rasterd_client *client, rasterd_event_fn callback, void *userdata);

/* rasterd_status_latest(), as a dictionary. */
const rasterd_value *rasterd_client_status(const rasterd_client *client);

/* ---- Calls to the daemon ---- */

/*
 * If an `_async` call returns 0, its callback runs once, from a later dispatch; otherwise never.
 * `error` is NULL on success. `result` is what the blocking form returns, or NULL. The callback may
 * be NULL. Calls reach the daemon in the order in which they were made.
 */
typedef void (*rasterd_reply_fn)(rasterd_client *client, const rasterd_error *error,
                                 const rasterd_value *result, void *userdata);

/* For anyone. The status is a dictionary of the Display interface's properties: "State", ... */
int rasterd_get_status(rasterd_client *client, rasterd_value **ret);
int rasterd_get_controls(rasterd_client *client, rasterd_value **ret); /* name: code */
int rasterd_get_counters(rasterd_client *client, rasterd_value **ret); /* name: total */
int rasterd_export(rasterd_client *client, rasterd_value **ret);       /* a string */
int rasterd_export_unit(rasterd_client *client, rasterd_value **ret);  /* the same, as a backup */
/* Lists of dictionaries. An event's keys are time_usec, kind and message. */
int rasterd_list_controls(rasterd_client *client, rasterd_value **ret);
int rasterd_list_formats(rasterd_client *client, rasterd_value **ret);
int rasterd_list_profiles(rasterd_client *client, rasterd_value **ret);
int rasterd_list_adjustments(rasterd_client *client, rasterd_value **ret);
int rasterd_list_chips(rasterd_client *client, rasterd_value **ret);
int rasterd_list_outputs(rasterd_client *client, rasterd_value **ret);
int rasterd_list_ranges(rasterd_client *client, rasterd_value **ret);
int rasterd_get_events(rasterd_client *client, rasterd_value **ret);
int rasterd_get_health(rasterd_client *client, rasterd_value **ret);

int rasterd_get_status_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);
int rasterd_get_controls_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);
int rasterd_list_controls_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);
int rasterd_list_formats_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);
int rasterd_list_profiles_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);
int rasterd_list_adjustments_async(rasterd_client *client, rasterd_reply_fn callback,
                                   void *userdata);

/* The interface that a call goes through, and so which controls it covers. */
enum rasterd_level {
    RASTERD_LEVEL_ADJUST, /* the viewer's controls: groups rasterd-osd and rasterd-admin */
    RASTERD_LEVEL_SERVICE /* all controls: group rasterd-admin */
};

struct rasterd_setting {
    const char *name;
    int32_t value;
};

/* Succeeds if the caller may use this level; otherwise -EACCES. */
int rasterd_check_access(rasterd_client *client, enum rasterd_level level);
/* All or nothing. A value out of range is an error. */
int rasterd_set_controls(rasterd_client *client, enum rasterd_level level,
                         const struct rasterd_setting *settings, size_t count);
/* Stops at the control's limit, and gives the new value. */
int rasterd_step_control(rasterd_client *client, enum rasterd_level level, const char *name,
                         int32_t delta, int32_t *ret);
int rasterd_save(rasterd_client *client, enum rasterd_level level);
/* The same, with a list of where the values went: source, and layer ("calibration" or "offsets").
 */
int rasterd_save_with_report(rasterd_client *client, enum rasterd_level level, rasterd_value **ret);
int rasterd_revert(rasterd_client *client, enum rasterd_level level);
int rasterd_reset(rasterd_client *client, enum rasterd_level level);
/* `from` and `to` name sources, such as "480p/sync1" or "current". `options` is a dictionary or
 * NULL: b_plus (bool). */
int rasterd_copy(rasterd_client *client, enum rasterd_level level, const char *from, const char *to,
                 const rasterd_value *options);
/* The result is a string that says what was undone: "save", "reset", ... */
int rasterd_undo(rasterd_client *client, enum rasterd_level level, rasterd_value **ret);
int rasterd_select_input(rasterd_client *client, const char *name);   /* or "auto" */
int rasterd_select_profile(rasterd_client *client, const char *name); /* or "auto" */
/* The same at a level. On a sealed unit it takes RASTERD_LEVEL_SERVICE. */
int rasterd_select_profile_at(rasterd_client *client, enum rasterd_level level, const char *name);
int rasterd_set_standby(rasterd_client *client, bool standby);
/* Returns once the pulse has begun. rasterd_status_can_degauss() says whether there is a coil. */
int rasterd_degauss(rasterd_client *client);

int rasterd_check_access_async(rasterd_client *client, enum rasterd_level level,
                               rasterd_reply_fn callback, void *userdata);
int rasterd_set_controls_async(rasterd_client *client, enum rasterd_level level,
                               const struct rasterd_setting *settings, size_t count,
                               rasterd_reply_fn callback, void *userdata);
int rasterd_step_control_async(rasterd_client *client, enum rasterd_level level, const char *name,
                               int32_t delta, rasterd_reply_fn callback, void *userdata);
int rasterd_save_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                       void *userdata);
int rasterd_save_with_report_async(rasterd_client *client, enum rasterd_level level,
                                   rasterd_reply_fn callback, void *userdata);
int rasterd_revert_async(rasterd_client *client, enum rasterd_level level,
                         rasterd_reply_fn callback, void *userdata);
int rasterd_reset_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                        void *userdata);
int rasterd_copy_async(rasterd_client *client, enum rasterd_level level, const char *from,
                       const char *to, const rasterd_value *options, rasterd_reply_fn callback,
                       void *userdata);
int rasterd_undo_async(rasterd_client *client, enum rasterd_level level, rasterd_reply_fn callback,
                       void *userdata);
int rasterd_select_input_async(rasterd_client *client, const char *name, rasterd_reply_fn callback,
                               void *userdata);
int rasterd_select_profile_async(rasterd_client *client, const char *name,
                                 rasterd_reply_fn callback, void *userdata);
int rasterd_set_standby_async(rasterd_client *client, bool standby, rasterd_reply_fn callback,
                              void *userdata);
int rasterd_degauss_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);

/* For the groups rasterd-source and rasterd-admin. */
#define RASTERD_ANNOUNCE_INTERLACED (1U << 0)

/* Call it before setting a mode: it returns once the tube is safe. `v_hz` counts fields. */
int rasterd_announce(rasterd_client *client, double h_hz, double v_hz, unsigned flags);
int rasterd_announce_async(rasterd_client *client, double h_hz, double v_hz, unsigned flags,
                           rasterd_reply_fn callback, void *userdata);

/* One half of a modeline: in pixels for H, and for V in the lines that a frame has on the tube
 * (both fields; twice as many with doublescan). */
struct rasterd_timing {
    uint32_t active, sync_start, sync_end, total;
};

struct rasterd_mode {
    double h_hz, v_hz;
    unsigned flags;             /* RASTERD_ANNOUNCE_* */
    struct rasterd_timing h, v; /* all 0 if only the rates are known; fit needs them */
};

/* The same with the whole modeline. `title` names what is about to play, or is NULL to keep it. */
int rasterd_announce_mode(rasterd_client *client, const struct rasterd_mode *mode,
                          const char *title);
int rasterd_announce_mode_async(rasterd_client *client, const struct rasterd_mode *mode,
                                const char *title, rasterd_reply_fn callback, void *userdata);
int rasterd_withdraw(rasterd_client *client);
/* Names what is playing, in at most 255 bytes of UTF-8; "" is nothing. */
int rasterd_set_title(rasterd_client *client, const char *title);

/* For the group rasterd-admin. */
int rasterd_clear_trim(rasterd_client *client);
int rasterd_forget(rasterd_client *client, const char *source);
int rasterd_name_format(rasterd_client *client, const char *format, const char *name);
int rasterd_factory_reset(rasterd_client *client);
/* On a sealed unit, what RASTERD_LEVEL_ADJUST saves becomes offsets. */
int rasterd_set_sealed(rasterd_client *client, bool sealed);
int rasterd_reload(rasterd_client *client);
/* `text` is UTF-8. `options` is a dictionary or NULL: dry_run, clear_trim (bool), confirm_within
 * (uint, seconds), name (string). The result has changed, id, previous_id, warnings, changes,
 * effects and hidden. */
int rasterd_deploy(rasterd_client *client, const char *text, const rasterd_value *options,
                   rasterd_value **ret);
int rasterd_confirm(rasterd_client *client);
int rasterd_rollback(rasterd_client *client);
/* `options` is a dictionary or NULL: before_restore (bool). The result has text and warnings. */
int rasterd_backup(rasterd_client *client, const rasterd_value *options, rasterd_value **ret);
/* `options`: dry_run, replace_board, keep_board (bool), name (string). The result is a
 * deployment's, with board_file, site_folders and needs_restart, which say what is left for the
 * caller to do. */
int rasterd_restore(rasterd_client *client, const char *text, const rasterd_value *options,
                    rasterd_value **ret);
int rasterd_clear_fault(rasterd_client *client);
/* Only starts it: subscribe first. It is cancelled if the client is freed. */
int rasterd_calibrate(rasterd_client *client);
int rasterd_burn_in(rasterd_client *client, uint32_t multiple, uint32_t seconds);
/* The guided check of a board: of all its points, if `n_points` is 0. It is cancelled if the client
 * is freed. Each result has running, ended, at, question, text, points and lines. While question is
 * 0, the daemon is measuring: ask again. An answer is "yes", "no" or "skip". */
int rasterd_verify(rasterd_client *client, bool hv_disconnected, const char *const *points,
                   size_t n_points, rasterd_value **ret);
int rasterd_answer(rasterd_client *client, uint32_t question, const char *answer,
                   rasterd_value **ret);
int rasterd_get_verification(rasterd_client *client, rasterd_value **ret);
int rasterd_cancel(rasterd_client *client);
/* The latest I2C transfers, or those kept at the last fault. The result has fault and transfers. */
int rasterd_get_trace(rasterd_client *client, bool at_fault, rasterd_value **ret);

int rasterd_clear_fault_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);

/*
 * For the group rasterd-admin, with a simulated board; a real one gives -EOPNOTSUPP. An `input` of
 * "" is the one that makes the main picture. `options` is a dictionary or NULL: h_positive,
 * v_positive, composite, noisy (bool), color_system (string).
 */
int rasterd_sim_plug(rasterd_client *client, const char *input, double h_hz, double v_hz,
                     const rasterd_value *options);
int rasterd_sim_unplug(rasterd_client *client, const char *input);
int rasterd_sim_inject(rasterd_client *client, const char *fault, uint32_t amount);
int rasterd_sim_set_parameter(rasterd_client *client, const char *name, double value);
int rasterd_sim_probe(rasterd_client *client, const char *chip, uint32_t pin, rasterd_value **ret);
int rasterd_sim_get_registers(rasterd_client *client, rasterd_value **ret); /* chip: its bytes */
int rasterd_sim_get_board(rasterd_client *client, rasterd_value **ret);     /* a dictionary */
int rasterd_sim_get_breaches(rasterd_client *client, rasterd_value **ret);  /* a list of strings */

int rasterd_sim_plug_async(rasterd_client *client, const char *input, double h_hz, double v_hz,
                           const rasterd_value *options, rasterd_reply_fn callback, void *userdata);
int rasterd_sim_unplug_async(rasterd_client *client, const char *input, rasterd_reply_fn callback,
                             void *userdata);
int rasterd_sim_get_registers_async(rasterd_client *client, rasterd_reply_fn callback,
                                    void *userdata);
int rasterd_sim_get_board_async(rasterd_client *client, rasterd_reply_fn callback, void *userdata);

#ifdef __cplusplus
}
#endif

#endif
