/* rasterd-sim: the same daemon on a simulated board. `rasterd --simulate` runs it. */
#include "program.h"
#include "simulation/simulation.h"

int main(int argc, char **argv) {
    return program_run(argc, argv, &simulated_backend);
}
