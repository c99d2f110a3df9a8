/* Prints docs/controls.md from the chips' control tables. It is not installed. */
#include <ctype.h>
#include <stdio.h>

#include "drivers/table.h"
#include "util/macro.h"

static const char introduction[] =
    "# Controls\n\n"
    "<!-- Generated: build/tools/rasterctl/controls-page >docs/controls.md -->\n\n"
    "A value is the register code that service manuals use, or the name of a choice. Effects are\n"
    "the datasheet's typical figures at code 0 and at the top code. `rasterctl controls` lists\n"
    "those of your board, within its limits.\n\n"
    "A *viewer* may change those so marked; the others are service controls. A *unit-wide* one\n"
    "holds for every format. A *sequenced* one takes part in a mode change, so it cannot be the\n"
    "mute. One that *mutes* blanks the picture while it changes. Setting a correction that is off\n"
    "by default turns it on, unless its `_enable` says otherwise.\n";

static void print_control(const struct control *control) {
    printf("| `%s`%s%s%s%s | ", control->name, control->flags & CONTROL_SERVICE ? "" : ", viewer",
           control->flags & CONTROL_UNIT_WIDE ? ", unit-wide" : "",
           control->flags & CONTROL_SEQUENCED ? ", sequenced" : "",
           control->flags & CONTROL_NEEDS_MUTE ? ", mutes" : "");
    if (!control->choices)
        printf("%d–%d%s", control->least, control_max(control), control->unit ? ": " : "");
    for (int code = 0; control->choices && code <= control_max(control); code++)
        printf("%s`%s`", code ? ", " : "", control->choices[code]);
    if (!control->choices && control->unit)
        printf("%g to %g %s", control->low, control->high, control->unit);
    if (control->zero)
        printf("; %d is 0 %s", control->zero, control->unit);
    if (control->choices)
        printf(" | `%s`", control->choices[control->initial]);
    else
        printf(" | %d", control->initial);
    printf(" | %02X/%02X%s |\n", control->reg, control->mask,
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
        puts("| Control | Codes and effect | Default | Register/mask |\n|---|---|---|---|");
        for (size_t j = 0; j < chip->n_controls; j++)
            print_control(&chip->controls[j]);
    }
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
