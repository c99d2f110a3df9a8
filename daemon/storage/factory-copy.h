/* Copies of a factory memory, for the day that it fails. The daemon never reads them back. */
#pragma once

#include "chips/memory.h"

/* The file is named after its bytes, so no other memory's copy ever replaces it. */
int factory_copy_keep(const char *state_dir, const struct factory_memory *memory,
                      const uint8_t *bytes, struct error *error);
