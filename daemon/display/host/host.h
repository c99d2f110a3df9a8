/* The host's announcement: when it is believed, and when it ends. It sees only what it is told. */
#pragma once

#include "display/host/claim.h"
#include "display/machine.h"
#include "display/news.h"

/* What goes with each thing that the host is told. */
struct host_scene {
    uint64_t now_usec;
    const struct state_info *state;
    bool on_host_input; /* what the chips see comes from the input that the host feeds */
};

struct host;

/* Borrows both. NULL when out of memory. Free it with free(). */
struct host *host_new(const struct board *board, const struct news_sink *news);

const struct mode *host_mode(const struct host *host); /* h_hz is 0 if there is none */
const char *host_trouble(const struct host *host);     /* why the last was dropped, or "" */

/* Whether only the deflection can see the announced mode come, so that it must be fed the input. */
bool host_needs_deflection(const struct host *host);

/* `present` is the source that is on the input; `silent`: there is none at all. */
void host_announce(struct host *host, struct host_scene scene, const struct mode *claim,
                   const struct candidate *present, bool silent);
void host_withdraw(struct host *host);

/* Gives `seen` its claim if that agrees. It says to wait while the announced source is awaited. If
 * that never comes and the source before runs on, that one gets its claim back. */
enum verdict host_judge(struct host *host, struct host_scene scene, struct candidate *seen);

/* Whether the time is up in which the announced mode was to be set. */
bool host_overdue(const struct host *host, struct host_scene scene);

/* The source before has run on. If that was announced, its announcement is in force again. */
void host_give_up(struct host *host);

/* The source that was taken is not the announced one. */
void host_saw_other(struct host *host, struct host_scene scene, const struct candidate *found);
void host_saw_silence(struct host *host, struct host_scene scene);
/* The deflection's H lock, and a break in it, with the source fed to it directly. */
void host_saw_lock(struct host *host, struct host_scene scene);
void host_saw_break(struct host *host, struct host_scene scene);
void host_lost_picture(struct host *host, struct host_scene scene, const struct candidate *shown);
/* Nothing watches the sync, for a time that cannot be told. */
void host_look_away(struct host *host, struct host_scene scene);
