/* Prints docs/controls.md from the chips' control tables. It is not installed. */
#include <ctype.h>
#include <stdio.h>

#include "drivers/table.h"
#include "util/macro.h"

static const char introduction[] =
    "# Controls\n\n"
    "<!-- Generated: build/tools/rasterctl/controls-page >docs/controls.md -->\n\n"
    "A value is the register code that service manuals use. A control with choices also takes a\n"
    "choice's name. `rasterctl controls` lists those of your board, within its limits.\n\n"
    "| Term | Meaning |\n"
    "|---|---|\n"
    "| viewer | The groups `rasterd-osd` and `rasterd-admin` may change it |\n"
    "| service | Only the group `rasterd-admin` may change it |\n"
    "| Effect | The datasheet's typical figure at code 0 and at the top code, or the choices from "
    "code 0 |\n"
    "| Register | Sub-address and mask, in hex. [hardware.md](hardware.md) tells which are "
    "unverified |\n"
    "| unit-wide | An adjustment holds for every format, and needs no signal |\n"
    "| sequenced | A mode change sets it or depends on it, so it cannot be the mute |\n"
    "| mutes | The picture is muted while it changes |\n\n"
    "Setting a correction that is off by default turns it on, unless its `_enable` says "
    "otherwise.\n";

static void print_control(const struct control *control) {
    printf("| `%s` | %s | %s%s%s%s | %d to %d | %d | ", control->name, control->label,
           control->flags & CONTROL_SERVICE ? "service" : "viewer",
           control->flags & CONTROL_UNIT_WIDE ? ", unit-wide" : "",
           control->flags & CONTROL_SEQUENCED ? ", sequenced" : "",
           control->flags & CONTROL_NEEDS_MUTE ? ", mutes" : "", control->least,
           control_max(control), control->initial);
    for (int code = 0; control->choices && code <= control_max(control); code++)
        printf("%s`%s`", code ? ", " : "", control->choices[code]);
    if (!control->choices && control->unit)
        printf("%g to %g %s", control->low, control->high, control->unit);
    if (control->zero)
        printf("; %d is 0 %s", control->zero, control->unit);
    printf(" | %02X, %02X%s |\n", control->reg, control->mask,
           control->reversed ? ", reversed" : "");
}

int main(void) {
    const struct chip_type *chip;

    fputs(introduction, stdout);
    for (size_t i = 0; (chip = driver_at(i)); i++) {
        fputs("\n## ", stdout);
        for (const char *at = chip->name; *at; at++)
            putchar(toupper((unsigned char)*at));
        printf(" (%s)\n\n", chip_role_name(chip->role));
        puts("| Control | Label | Class | Codes | Default | Effect | Register |\n"
             "|---|---|---|---|---|---|---|");
        for (size_t j = 0; j < chip->n_controls; j++)
            print_control(&chip->controls[j]);
    }
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
