/* Runs a fuzz target on the files named, in place of libFuzzer. */
#include "fuzz.h"
#include "util/file.h"

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        CLEANUP(bytes_clear) struct bytes input = {0};

        require(file_read_regular(argv[i], SIZE_MAX, &input) == 0);
        LLVMFuzzerTestOneInput((const uint8_t *)input.data, input.size);
    }
    return argc > 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
