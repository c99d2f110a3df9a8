/* Steps for a job that starts the display. They hand on what they read in the core's `earlier`. */
#pragma once

#include "core/job.h"

int step_read_earlier_runs(struct job *job);
int step_recall_earlier_runs(struct job *job);
