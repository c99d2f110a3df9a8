/* raster-osd: the on-screen menu and test patterns of rasterd. */
#include <stdlib.h>

#include "options.h"
#include "run.h"
#include "snapshot.h"

#define EXIT_USAGE 2

int main(int argc, char **argv) {
    struct options options;
    int r = options_parse(argc, argv, &options);

    if (r <= 0)
        return r < 0 ? EXIT_USAGE : EXIT_SUCCESS;
    r = options.snapshot ? snapshot_run(&options) : run(&options);
    return r < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
