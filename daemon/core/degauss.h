/* Steps for a job that starts the display. `usec` goes from the first to the second. */
#pragma once

#include "core/job.h"

int step_read_pulse(struct job *job);
int step_recall_pulse(struct job *job);
