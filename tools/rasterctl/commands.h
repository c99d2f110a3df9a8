/* The commands' functions, by file. struct command says what run_ and show_ do. */
#pragma once

#include "ctl.h"

/* status.c */
int run_status(struct ctl *ctl);
void show_status(const struct ctl *ctl, json_object *result); /* from ctl->status */
int run_formats(struct ctl *ctl);
void show_formats(const struct ctl *ctl, json_object *result);
int run_profiles(struct ctl *ctl);
void show_profiles(const struct ctl *ctl, json_object *result);
int run_events(struct ctl *ctl);
void show_events(const struct ctl *ctl, json_object *result);

/* controls.c */
int run_controls(struct ctl *ctl);
void show_controls(const struct ctl *ctl, json_object *result);
int run_get(struct ctl *ctl);
int run_set(struct ctl *ctl);
void show_values(const struct ctl *ctl, json_object *result);

/* actions.c */
int run_save(struct ctl *ctl);
void show_save(const struct ctl *ctl, json_object *result);
int run_seal(struct ctl *ctl);
int run_revert(struct ctl *ctl);
int run_reset(struct ctl *ctl);
int run_input(struct ctl *ctl);
int run_profile(struct ctl *ctl);
int run_standby(struct ctl *ctl);
int run_degauss(struct ctl *ctl);
int run_confirm(struct ctl *ctl);
int run_rollback(struct ctl *ctl);
int run_reload(struct ctl *ctl);
int run_clear_trim(struct ctl *ctl);
int run_clear_fault(struct ctl *ctl);
int run_burn_in(struct ctl *ctl);
void show_burn_in(const struct ctl *ctl, json_object *result);

/* adjustments.c */
int run_adjustments(struct ctl *ctl);
void show_adjustments(const struct ctl *ctl, json_object *result);
int run_copy(struct ctl *ctl);
int run_forget(struct ctl *ctl);
int run_name(struct ctl *ctl);
int run_undo(struct ctl *ctl);
void show_undo(const struct ctl *ctl, json_object *result);
int run_factory_reset(struct ctl *ctl);
void show_factory_reset(const struct ctl *ctl, json_object *result);

/* title.c */
int run_title(struct ctl *ctl);
int check_title(struct ctl *ctl, const char *title); /* which may be NULL; gives an exit status */

/* watch.c */
#define STATES "locked no-signal detecting out-of-range standby fault service"
int run_monitor(struct ctl *ctl);
int run_wait(struct ctl *ctl);
int run_calibrate(struct ctl *ctl);
void show_calibrate(const struct ctl *ctl, json_object *result);

/* check.c */
int run_check(struct ctl *ctl);
void show_check(const struct ctl *ctl, json_object *result);

/* deploy.c */
int run_deploy(struct ctl *ctl);
void show_deploy(const struct ctl *ctl, json_object *result);
void show_report(json_object *result); /* its lists, which a restore has too */
int run_export(struct ctl *ctl);
void show_export(const struct ctl *ctl, json_object *result);

/* backup.c */
int run_backup(struct ctl *ctl);
void show_backup(const struct ctl *ctl, json_object *result);

/* restore.c */
int run_restore(struct ctl *ctl);
void show_restore(const struct ctl *ctl, json_object *result);

/* doctor.c */
int run_doctor(struct ctl *ctl);
void show_doctor(const struct ctl *ctl, json_object *result);

/* health.c */
int run_health(struct ctl *ctl);
void show_health(const struct ctl *ctl, json_object *result);

/* trace.c */
int run_trace(struct ctl *ctl);
void show_trace(const struct ctl *ctl, json_object *result);
/* announce.c */
int run_announce(struct ctl *ctl);

/* describe.c */
int run_describe(struct ctl *ctl);
void show_describe(const struct ctl *ctl, json_object *result);

/* verify.c */
int run_verify(struct ctl *ctl);
void show_verify(const struct ctl *ctl, json_object *result);

/* sim.c */
int run_sim_plug(struct ctl *ctl);
int run_sim_unplug(struct ctl *ctl);
int run_sim_inject(struct ctl *ctl);
int run_sim_set(struct ctl *ctl);
int run_sim_registers(struct ctl *ctl);
void show_sim_registers(const struct ctl *ctl, json_object *result);
int run_sim_board(struct ctl *ctl);
void show_sim_board(const struct ctl *ctl, json_object *result);
int run_sim_probe(struct ctl *ctl);
void show_sim_probe(const struct ctl *ctl, json_object *result);
int run_sim_breaches(struct ctl *ctl);
void show_sim_breaches(const struct ctl *ctl, json_object *result);

/* help.c */
void show_help(const struct command *command); /* NULL for the overview */

/* complete.c: prints what the last of `words` could become, for the shell. */
void complete(char **words, int count);
