/*
 * The controls that the board has. <rasterd/client.h> includes this, and has the rules that all
 * typed objects follow.
 */
#ifndef RASTERD_CONTROL_H
#define RASTERD_CONTROL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rasterd_client;
struct rasterd_error;
struct rasterd_value;
typedef struct rasterd_control rasterd_control;
typedef struct rasterd_control_list rasterd_control_list;

typedef void (*rasterd_control_list_fn)(struct rasterd_client *client,
                                        const struct rasterd_error *error,
                                        const rasterd_control_list *list, void *userdata);

/* Asks the daemon. Release *ret with rasterd_control_list_unref(). */
int rasterd_control_list_read(struct rasterd_client *client, rasterd_control_list **ret);
int rasterd_control_list_read_async(struct rasterd_client *client, rasterd_control_list_fn callback,
                                    void *userdata);

rasterd_control_list *rasterd_control_list_ref(const rasterd_control_list *list);
void rasterd_control_list_unref(rasterd_control_list *list);

/* Each control is borrowed from the list. NULL if there is none. A name may be in any case. */
size_t rasterd_control_list_get_count(const rasterd_control_list *list);
const rasterd_control *rasterd_control_list_get(const rasterd_control_list *list, size_t index);
const rasterd_control *rasterd_control_list_find(const rasterd_control_list *list,
                                                 const char *name);

rasterd_control *rasterd_control_ref(const rasterd_control *control);
void rasterd_control_unref(rasterd_control *control);
const struct rasterd_value *rasterd_control_get_dict(const rasterd_control *control);

const char *rasterd_control_get_name(const rasterd_control *control);
const char *rasterd_control_get_label(const rasterd_control *control); /* for people */
const char *rasterd_control_get_group(const rasterd_control *control); /* a menu's page */
const char *rasterd_control_get_chip(const rasterd_control *control);

/* Register codes. The chip takes 0 to `top`, and the board's limits allow `min` to `max`. */
int32_t rasterd_control_get_value(const rasterd_control *control);
int32_t rasterd_control_get_default(const rasterd_control *control);
int32_t rasterd_control_get_min(const rasterd_control *control);
int32_t rasterd_control_get_max(const rasterd_control *control);
int32_t rasterd_control_get_top(const rasterd_control *control);

/* Where the value comes from: "default", "site", "saved", "unsaved", ... */
const char *rasterd_control_get_origin(const rasterd_control *control);
bool rasterd_control_is_unsaved(const rasterd_control *control);
/* A layer's part of the value: the code of "profile", or the steps of "calibration", "fit",
 * "offset" or "unsaved". */
int32_t rasterd_control_get_part(const rasterd_control *control, const char *layer);

/* Whether RASTERD_LEVEL_ADJUST may set it. Keep any other control from viewers. */
bool rasterd_control_is_for_viewer(const rasterd_control *control);
/* Whether it can be set now. Most controls need a picture. */
bool rasterd_control_is_adjustable(const rasterd_control *control);
/* Whether it has one value for all sources. */
bool rasterd_control_is_unit_wide(const rasterd_control *control);

/* A name for each code from 0. A slider has none. */
size_t rasterd_control_get_num_choices(const rasterd_control *control);
const char *rasterd_control_get_choice(const rasterd_control *control, int32_t code);

/* How far a code lies from `min` to `max`, as 0 to 1. */
double rasterd_control_get_fraction(const rasterd_control *control, int32_t code);

/* The datasheet's typical figure for a code, in a unit such as "V". With no unit, it is 0. */
const char *rasterd_control_get_unit(const rasterd_control *control);
double rasterd_control_get_effect(const rasterd_control *control, int32_t code);

#ifdef __cplusplus
}
#endif

#endif
