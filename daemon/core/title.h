/* The title, which the display holds so that setting it waits for no other job. */
#pragma once

#include "core/job.h"

/* For a job whose `name` is the new title, or NULL to leave it. */
int step_set_title(struct job *job);   /* on the display's thread */
int step_store_title(struct job *job); /* on the main thread, afterwards */

/* At start: on the worker, and then on the display's thread. */
int step_read_title(struct job *job);
int step_recall_title(struct job *job);
