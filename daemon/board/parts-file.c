#include "board/parts-file.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "board/control-values.h"
#include "board/wiring-file.h"
#include "drivers/table.h"
#include "util/text.h"

/* The I2C specification reserves the rest. */
#define ADDRESS_MIN 0x08
#define ADDRESS_MAX 0x77

#define PWM_MAX_USUAL 255

/* At 200, a size would shrink to nothing. */
#define SPAN_PERCENT_MAX 190

#define CONTROL_KEYS \
    "name", "label", "group", "class", "default", "max", "choices", "needs_mute", "span_percent"

/* It must do as a key in a profile, and as a word in a shell. */
static bool read_name(struct document *document, const config_setting_t *node,
                      char ret[WORD_SIZE]) {
    if (!document_string(document, node, ret, WORD_SIZE))
        return false;
    if (!islower((unsigned char)*ret) || ret[strspn(ret, "abcdefghijklmnopqrstuvwxyz0123456789_")])
        return document_fault(document, node,
                              "\"%s\" is no name: begin with a small letter, and go on with those, "
                              "digits and _",
                              ret);
    return (strcmp(ret, "true") != 0 && strcmp(ret, "false") != 0) ||
           document_fault(document, node, "\"%s\" is no name: files read it as a value", ret);
}

/* A choice goes into files between quotes, and on a command line it must not pass for a code. */
static bool is_choice_name(const char *name) {
    char *end;

    (void)strtol(name, &end, 0);
    return *end && !strpbrk(name, "\"\\ =");
}

static void read_choices(struct document *document, const config_setting_t *list,
                         struct described *item) {
    int room = MIN(control_max(&item->control) + 1, CHOICES_MAX), count = 0;

    if (!document_list(document, list))
        return;
    if (config_setting_length(list) < 2 || config_setting_length(list) > room) {
        document_fault(document, list, "choices has %d names, and %s has room for 2 to %d",
                       config_setting_length(list), item->name, room);
        return;
    }
    NODE_FOREACH(node, list) {
        char *name = item->choice_names[count];

        if (document_string(document, node, name, WORD_SIZE) && !is_choice_name(name))
            document_fault(document, node,
                           "\"%s\" cannot be a choice: it must be one word, and no number", name);
        for (int other = 0; other < count; other++)
            if (*name && strcasecmp(item->choices[other], name) == 0)
                document_fault(document, node, "choices has \"%s\" twice", name);
        item->choices[count++] = name;
    }
    item->control.choices = item->choices;
    item->control.top = (uint16_t)(count - 1);
}

static void read_texts(struct document *document, const config_setting_t *group,
                       struct described *item) {
    const struct usual_control *usual = usual_control(item->name);

    TEXT_COPY(item->label, usual ? usual->label : item->name);
    TEXT_COPY(item->group, usual ? usual->group : "chassis");
    item->label[0] = (char)toupper((unsigned char)item->label[0]);
    for (char *gap; (gap = strchr(item->label, '_'));)
        *gap = ' ';
    document_string(document, node_member(group, "label"), item->label, sizeof(item->label));
    read_name(document, node_member(group, "group"), item->group);
}

/* The id for a new control. It takes over that of a chip which is not fitted, such as `contrast`.
 */
static int read_new_name(struct document *document, const config_setting_t *group,
                         const struct board *board, char name[WORD_SIZE]) {
    const config_setting_t *node = document_require(document, group, "name");
    int id;

    if (board->description->n_controls == DESCRIBED_MAX || board->n_controls == CONTROLS_MAX) {
        document_fault(document, group, "more than the limit of %zu described controls",
                       board->description->n_controls);
        return -E2BIG;
    }
    if (!read_name(document, node, name))
        return -EINVAL;
    id = board_control_id(board, name);
    if (id < 0)
        return board->n_controls;
    if (!board_control_fitted(board, id) && !(board_control(board, id)->flags & CONTROL_SEQUENCED))
        return id;
    document_fault(document, node, "the name \"%s\" is taken by %s%s", name,
                   board_control_is_output(board, id) ? "an output" : "a control of the ",
                   board_control_is_output(board, id) ? "" : board_control_chip(board, id)->name);
    return -EEXIST;
}

static void read_span(struct document *document, const config_setting_t *node, struct board *board,
                      int id) {
    const char *name = board_control(board, id)->name;
    bool size = strcmp(name, "h_size") == 0 || strcmp(name, "v_size") == 0;
    double span = 0;

    if (!document_number(document, node, -SPAN_PERCENT_MAX, SPAN_PERCENT_MAX, &span))
        return;
    if (!size && strcmp(name, "h_position") != 0 && strcmp(name, "v_position") != 0)
        document_fault(
            document, node,
            "%s is never fitted; span_percent is for h_size, v_size, h_position and v_position",
            name);
    else if (span > -1 && span < 1)
        document_fault(document, node,
                       "the span of %s is %g %%; give its whole range in percent, such as 40", name,
                       span);
    else
        board->controls[id].span_percent = span;
}

void parts_read_spans(struct document *document, struct board *board) {
    const config_setting_t *group = node_member(document->root, "span_percent");

    NODE_FOREACH(node, document_group(document, group, NULL) ? group : NULL) {
        int id = control_read_name(document, board, node, node_key(node));

        if (id >= 0)
            read_span(document, node, board, id);
    }
}

/* Adds a control of the last part, with `field` for its place and its top. Returns its id. */
static int read_control(struct document *document, const config_setting_t *group,
                        struct board *board, struct control field, int top_max) {
    static const char *const classes[] = {"viewer", "service"};
    struct description *description = board->description;
    const config_setting_t *max = node_member(group, "max");
    const config_setting_t *choices = node_member(group, "choices");
    int service = true, top = field.top, initial = 0;
    bool needs_mute = false;
    char name[WORD_SIZE];
    int id = read_new_name(document, group, board, name);

    if (id < 0)
        return id;

    struct described *item = &description->controls[description->n_controls++];
    struct control *control = &item->control;

    *item = (struct described){field, description->n_parts - 1};
    TEXT_COPY(item->name, name);
    read_texts(document, group, item);
    control->name = item->name;
    control->label = item->label;
    control->group = item->group;

    document_choice(document, node_member(group, "class"), classes, COUNT_OF(classes), &service);
    document_bool(document, node_member(group, "needs_mute"), &needs_mute);
    control->flags = (service ? CONTROL_SERVICE : 0) | (needs_mute ? CONTROL_NEEDS_MUTE : 0);
    if (max && choices)
        document_fault(document, max, "both max and choices are set; keep one of them");
    document_int(document, max, 1, top_max, &top);
    control->top = (uint16_t)top;
    read_choices(document, choices, item);

    board->n_controls = MAX(board->n_controls, id + 1);
    board->controls[id] = (struct board_control){control, &description->parts[item->part].type};
    board->limits.min.code[id] = 0;
    board->limits.max.code[id] = (int16_t)control_max(control);
    control_read_code(document, board, node_member(group, "default"), id, &initial);
    control->initial = (uint16_t)initial;
    read_span(document, node_member(group, "span_percent"), board, id);
    return id;
}

static struct board_part *add_part(struct description *description) {
    struct board_part *part = &description->parts[description->n_parts++];

    assert(description->n_parts <= PARTS_MAX);
    part->type = (struct chip_type){.name = part->name, .role = ROLES};
    return part;
}

static void check_overlap(struct document *document, const config_setting_t *group,
                          const struct description *description, const struct control *field) {
    for (size_t i = 0; i < description->n_controls; i++) {
        const struct described *other = &description->controls[i];

        if (other->part == description->n_parts - 1 && other->control.reg == field->reg &&
            other->control.mask & field->mask)
            document_fault(document, group,
                           "the mask 0x%02x overlaps 0x%02x, which %s has in register %d",
                           field->mask, other->control.mask, other->name, field->reg);
    }
}

static void read_chip_control(struct document *document, const config_setting_t *group,
                              struct board *board) {
    const config_setting_t *node = node_member(group, "mask");
    int reg = 0, mask = UINT8_MAX, top;

    document_int(document, document_require(document, group, "register"), 0, UINT8_MAX, &reg);
    document_int(document, node, 1, UINT8_MAX, &mask);
    top = mask >> __builtin_ctz(mask);
    if (top & (top + 1))
        document_fault(document, node,
                       "the mask 0x%02x has a gap; a control's bits lie side by side", mask);

    struct control field = {.reg = (uint8_t)reg, .mask = (uint8_t)mask, .top = (uint16_t)top};

    check_overlap(document, node ? node : group, board->description, &field);
    read_control(document, group, board, field, top);
}

/* The name of the chip that has it, or NULL. */
static const char *address_owner(const struct board *board, int address) {
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(board, role) && board->chips[role].address == address)
            return board->chips[role].type->name;
    if (board_deflection(board)->memory && board_deflection(board)->memory->address == address)
        return "factory memory, which must never be written,";
    for (size_t i = 0; i < board->description->n_parts; i++)
        if (board->description->parts[i].address == address)
            return board->description->parts[i].name;
    return NULL;
}

static void read_address(struct document *document, const config_setting_t *node,
                         const struct board *board, struct board_part *part) {
    int address;

    if (!document_int(document, node, 0, INT_MAX, &address))
        return;
    if (address > INT8_MAX && address >> 1 <= ADDRESS_MAX)
        document_fault(document, node,
                       "0x%02X is an 8-bit address, as datasheets print them; write 0x%02x",
                       address, address >> 1);
    else if (address < ADDRESS_MIN || address > ADDRESS_MAX)
        document_fault(document, node, "no chip has the address 0x%02x; use 0x%02x to 0x%02x",
                       address, ADDRESS_MIN, ADDRESS_MAX);
    else if (address_owner(board, address))
        document_fault(document, node, "the address 0x%02x is used twice: the %s has it", address,
                       address_owner(board, address));
    else
        part->address = (uint8_t)address;
}

static bool chip_name_taken(const struct description *description, const struct board_part *part) {
    for (size_t i = 0; driver_at(i); i++)
        if (strcmp(driver_at(i)->name, part->name) == 0)
            return true;
    for (const struct board_part *other = description->parts; other < part; other++)
        if (strcmp(other->name, part->name) == 0)
            return true;
    return false;
}

static void read_chip(struct document *document, const config_setting_t *group,
                      struct board *board) {
    const config_setting_t *name = document_require(document, group, "name");
    const config_setting_t *controls = document_require(document, group, "controls");
    struct board_part *part = add_part(board->description);

    if (read_name(document, name, part->name) && chip_name_taken(board->description, part))
        document_fault(document, name, "the name \"%s\" is taken by another chip", part->name);
    read_address(document, document_require(document, group, "address"), board, part);
    if (!document_list(document, controls))
        return;
    if (config_setting_length(controls) == 0)
        document_fault(document, controls, "controls is empty; describe at least one");
    NODE_FOREACH(control, controls)
        if (document_group(document, control, KEYS(CONTROL_KEYS, "register", "mask")))
            read_chip_control(document, control, board);
}

static void read_output(struct document *document, const config_setting_t *group,
                        struct board *board) {
    struct wiring *wiring = &board->description->wiring;
    struct wire *wire = wiring_read_output(document, group, wiring);

    if (!wire)
        return;

    struct board_part *part = add_part(board->description);
    int top = wire->n_lines ? (1 << wire->n_lines) - 1 : PWM_MAX_USUAL, id;

    part->type.name = wire->n_lines ? "gpio" : "pwm";
    part->output = wiring->n_outputs - 1;
    id = read_control(document, group, board, (struct control){.top = (uint16_t)top},
                      wire->n_lines ? top : INT16_MAX);
    if (id >= 0) {
        TEXT_COPY(part->name, board_control(board, id)->name);
        wire->max = (unsigned)control_max(board_control(board, id));
    }
}

void parts_read(struct document *document, struct board *board) {
    const config_setting_t *chips = node_member(document->root, "chips");
    const config_setting_t *outputs = node_member(document->root, "outputs");
    const config_setting_t *deflection = node_member(document->root, "deflection");

    if (!chips && !outputs && !node_member(deflection, "h_lock_gpio") &&
        !node_member(deflection, "h_lock_active_low"))
        return;
    board->description = calloc(1, sizeof(*board->description));
    if (!board->description) {
        diagnostics_add_errno(document->diagnostics, document->name, -ENOMEM);
        return;
    }
    text_escape_into(board->description->wiring.file, sizeof(board->description->wiring.file),
                     document->name);

    NODE_FOREACH(group, document_list(document, chips) ? chips : NULL) {
        if (board->description->n_parts == DESCRIBED_CHIPS_MAX)
            document_fault(document, group, "more than the limit of %d chips", DESCRIBED_CHIPS_MAX);
        else if (document_group(document, group, KEYS("name", "address", "controls")))
            read_chip(document, group, board);
    }
    NODE_FOREACH(group, document_list(document, outputs) ? outputs : NULL)
        if (document_group(document, group, KEYS(CONTROL_KEYS, "gpio", "pwm", "active_low")))
            read_output(document, group, board);
    wiring_read_h_lock(document, deflection, &board->description->wiring);
}
