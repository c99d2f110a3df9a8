/* The selected input and standby, which outlive a restart. */
#pragma once

#include "core/job.h"

/* On the worker: store what the display's status says. The display has obeyed by then, so a disk
 * that fails is only a warning. */
int step_store_input(struct job *job);
int step_store_standby(struct job *job);

/* On the display's thread: put what is stored in force. With no input stored, the board file's. */
int step_restore_input(struct job *job);
int step_restore_standby(struct job *job);
