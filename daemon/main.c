/* rasterd: the microcontroller of a multisync display, as a Linux service. */
#include "program.h"

int main(int argc, char **argv) {
    return program_run(argc, argv, &real_backend);
}
