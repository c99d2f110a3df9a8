/* What files may say, but probably do not mean. */
#pragma once

#include "profiles/catalog.h"

/* The layers that the catalog was made from must still be there. */
void catalog_warn(const struct catalog *catalog, struct diagnostics *warnings);

/* Of each code that was written as if it were an offset. */
void layers_warn(const struct layers *layers, const struct board *board,
                 struct diagnostics *warnings);
