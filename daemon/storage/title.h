/* What is playing. It is kept in the runtime folder, so it outlasts a restart but not a reboot, and
 * writing it waits for no disk. With a NULL folder nothing is kept. */
#pragma once

#include <stddef.h>

int title_store(const char *runtime_dir, const char *title);

/* Gives "" if there is none, or none that fits. */
void title_recall(const char *runtime_dir, char *buffer, size_t size);
