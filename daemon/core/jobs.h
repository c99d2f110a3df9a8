/* The kinds of job, each with the fields of its request. One that touches no settings need not
 * wait its turn. */
#pragma once

#include "core/job.h"

/* adjust.c */

extern const struct step set_controls_job[];   /* changes, scope: all or nothing */
extern const struct step step_control_job[];   /* id, number, scope; `number` becomes the code */
extern const struct step save_job[];           /* scope; data: a struct save_report, or NULL */
extern const struct step revert_job[];         /* scope */
extern const struct step reset_job[];          /* scope */
extern const struct step select_profile_job[]; /* name, scope */
extern const struct step clear_adjustments_job[];
extern const struct step seal_job[]; /* number: true or false */

/* degauss.c */

extern const struct step degauss_job[];

/* manage.c. Sources and formats are named as settings/manage.h says. */

extern const struct step copy_job[];        /* name to second_name; number: with B+; scope */
extern const struct step undo_job[];        /* scope; `name` becomes what was undone */
extern const struct step forget_job[];      /* name */
extern const struct step name_format_job[]; /* name becomes second_name */
extern const struct step factory_reset_job[];

/* operate.c */

extern const struct step select_input_job[]; /* name */
extern const struct step set_standby_job[];  /* number: true, which need not wait, or false */
extern const struct step announce_job[];     /* need not wait; announcement; name: title */
extern const struct step calibrate_job[];
extern const struct step store_calibration_job[]; /* number: the code that NEWS_CODE_FOUND gave */
extern const struct step burn_in_job[];           /* number: the multiple; usec: how long */
extern const struct step cancel_job[];            /* need not wait */
extern const struct step abandon_job[]; /* need not wait; cancels a calibration or verify */

/* NULL unless the last change of standby could not be stored. */
const char *standby_warning(const struct core *core);

/* start-up.c */

extern const struct step use_memory_job[];   /* at NEWS_MEMORY_READ */
extern const struct step store_warmth_job[]; /* number: the value of NEWS_WARM */

/* title.c */

extern const struct step set_title_job[]; /* need not wait; name */

/* verify.c. The `data` of each is one of these, and it leaves the report there. */

struct verify_request {
    uint64_t points;   /* a bit for each to check */
    uint32_t question; /* that is answered */
    struct verification report;
};

extern const struct step verify_job[];       /* number: the high-voltage stage is disconnected */
extern const struct step answer_job[];       /* need not wait; number: an enum answer */
extern const struct step verification_job[]; /* need not wait */

/* protect.c */

/* display_make_safe(), for when no display runs. A trip that came meanwhile is marked first, since
 * switching the supply off may erase the chip's latch. */
int core_make_safe(struct core *core, struct i2c_bus *bus, struct pins *pins, struct error *error);

extern const struct step start_job[];
extern const struct step trip_job[]; /* at the news of an X-ray fault */
extern const struct step clear_fault_job[];
extern const struct step halt_job[];          /* need not wait */
extern const struct step resume_job[];        /* need not wait */
extern const struct step store_lockout_job[]; /* need not wait; usec: the time now */

/* When store_lockout_job is next needed, or USEC_NEVER. */
uint64_t lockout_due(const struct core *core, const struct display_status *status);
/* NULL unless there is a lockout that could not be stored. */
const char *lockout_warning(const struct core *core, const struct display_status *status);
