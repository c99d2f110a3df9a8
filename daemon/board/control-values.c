#include "board/control-values.h"

#include <errno.h>

#include "util/text.h"

int control_read_name(struct document *document, const struct board *board,
                      const config_setting_t *node, const char *name) {
    struct suggestion suggestion = {.word = name};
    int found = board_control_id(board, name);

    if (found >= 0)
        return found;
    if (!diagnostics_full(document->diagnostics))
        FOREACH_CONTROL(id, board)
            suggestion_offer(&suggestion, board_control(board, id)->name);
    document_fault(document, node, "unknown control \"%s\"%s", name,
                   board_missing_hint(name) ? board_missing_hint(name)
                                            : suggestion_hint(&suggestion));
    return -ENOENT;
}

bool control_read_code(struct document *document, const struct board *board,
                       const config_setting_t *node, int id, int *ret) {
    const struct control *control = board_control(board, id);

    if (!node)
        return false;
    if (control->choices && config_setting_type(node) == CONFIG_TYPE_STRING)
        return document_choice(document, node, control->choices, control_max(control) + 1, ret);
    if (config_setting_type(node) == CONFIG_TYPE_BOOL) {
        int code = control_find_choice(control, config_setting_get_bool(node) ? "on" : "off");

        if (code >= 0) {
            *ret = code;
            return true;
        }
    }
    return document_int(document, node, control->least, control_max(control), ret);
}

void values_write(FILE *out, const struct board *board, const struct values *values,
                  const char *before, bool choice_names) {
    FOREACH_CONTROL(id, board) {
        int code = values->code[id];

        if (code == VALUE_UNSET)
            continue;

        const struct control *control = board_control(board, id);

        if (choice_names && control->choices)
            fprintf(out, "%s%s = \"%s\";", before, control->name, control->choices[code]);
        else
            fprintf(out, "%s%s = %d;", before, control->name, code);
    }
}
