/*
 * The profiles that the daemon has read. <rasterd/client.h> includes this, and has the rules that
 * all typed objects follow.
 */
#ifndef RASTERD_PROFILE_H
#define RASTERD_PROFILE_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

struct rasterd_client;
struct rasterd_error;
struct rasterd_value;
typedef struct rasterd_profile rasterd_profile;
typedef struct rasterd_profile_list rasterd_profile_list;

typedef void (*rasterd_profile_list_fn)(struct rasterd_client *client,
                                        const struct rasterd_error *error,
                                        const rasterd_profile_list *list, void *userdata);

/* Asks the daemon. Release *ret with rasterd_profile_list_unref(). */
int rasterd_profile_list_read(struct rasterd_client *client, rasterd_profile_list **ret);
int rasterd_profile_list_read_async(struct rasterd_client *client, rasterd_profile_list_fn callback,
                                    void *userdata);

rasterd_profile_list *rasterd_profile_list_ref(const rasterd_profile_list *list);
void rasterd_profile_list_unref(rasterd_profile_list *list);

/* Each profile is borrowed from the list. NULL if there is none. A name may be in any case. */
size_t rasterd_profile_list_get_count(const rasterd_profile_list *list);
const rasterd_profile *rasterd_profile_list_get(const rasterd_profile_list *list, size_t index);
const rasterd_profile *rasterd_profile_list_find(const rasterd_profile_list *list,
                                                 const char *name);

rasterd_profile *rasterd_profile_ref(const rasterd_profile *profile);
void rasterd_profile_unref(rasterd_profile *profile);
const struct rasterd_value *rasterd_profile_get_dict(const rasterd_profile *profile);

const char *rasterd_profile_get_name(const rasterd_profile *profile);
const char *rasterd_profile_get_inherits(const rasterd_profile *profile);
const char *rasterd_profile_get_file(const rasterd_profile *profile);
const char *rasterd_profile_get_origin(const rasterd_profile *profile); /* stock, site or bundle */

/* Whether the daemon may choose it unasked. */
bool rasterd_profile_is_automatic(const rasterd_profile *profile);
/* Whether rasterd_select_profile() takes it for the present source, and whether it is in use. */
bool rasterd_profile_is_selectable(const rasterd_profile *profile);
bool rasterd_profile_is_active(const rasterd_profile *profile);

#ifdef __cplusplus
}
#endif

#endif
