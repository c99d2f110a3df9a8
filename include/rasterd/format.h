/*
 * The formats that the daemon knows. <rasterd/client.h> includes this, and has the rules that all
 * typed objects follow.
 */
#ifndef RASTERD_FORMAT_H
#define RASTERD_FORMAT_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rasterd_client;
struct rasterd_error;
struct rasterd_value;
typedef struct rasterd_format rasterd_format;
typedef struct rasterd_format_list rasterd_format_list;

typedef void (*rasterd_format_list_fn)(struct rasterd_client *client,
                                       const struct rasterd_error *error,
                                       const rasterd_format_list *list, void *userdata);

/* Asks the daemon. Release *ret with rasterd_format_list_unref(). */
int rasterd_format_list_read(struct rasterd_client *client, rasterd_format_list **ret);
int rasterd_format_list_read_async(struct rasterd_client *client, rasterd_format_list_fn callback,
                                   void *userdata);

rasterd_format_list *rasterd_format_list_ref(const rasterd_format_list *list);
void rasterd_format_list_unref(rasterd_format_list *list);

/* Each format is borrowed from the list. NULL if there is none. A name or an alias may be in any
 * case. */
size_t rasterd_format_list_get_count(const rasterd_format_list *list);
const rasterd_format *rasterd_format_list_get(const rasterd_format_list *list, size_t index);
const rasterd_format *rasterd_format_list_find(const rasterd_format_list *list, const char *name);

rasterd_format *rasterd_format_ref(const rasterd_format *format);
void rasterd_format_unref(rasterd_format *format);
const struct rasterd_value *rasterd_format_get_dict(const rasterd_format *format);

const char *rasterd_format_get_name(const rasterd_format *format);
const char *rasterd_format_get_alias(const rasterd_format *format);
double rasterd_format_get_h_hz(const rasterd_format *format);
double rasterd_format_get_v_hz(const rasterd_format *format); /* fields, not frames */

/* "standard", "built-in", "file" or "learnt". A learnt format's rates were measured. */
const char *rasterd_format_get_origin(const rasterd_format *format);
bool rasterd_format_is_learnt(const rasterd_format *format);

/* Whether its rates are within the board's ranges. */
bool rasterd_format_is_displayable(const rasterd_format *format);
/* False if it only passes through from HD3. */
bool rasterd_format_uses_pll(const rasterd_format *format);

#ifdef __cplusplus
}
#endif

#endif
