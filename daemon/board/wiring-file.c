#include "board/wiring-file.h"

#include <string.h>

#define PERIOD_MIN_NS 100
#define PERIOD_MAX_NS 1000000000

static bool read_text(struct document *document, const config_setting_t *node, char *buffer,
                      size_t size) {
    return document_string(document, node, buffer, size) &&
           (*buffer || document_fault(document, node, "%s has an empty name", node_key(node)));
}

static bool read_unsigned(struct document *document, const config_setting_t *group, const char *key,
                          int min, int max, unsigned *ret) {
    int value;

    if (!document_int(document, document_require(document, group, key), min, max, &value))
        return false;
    *ret = (unsigned)value;
    return true;
}

static bool has_line(const struct wire *wire, const struct line_name *line) {
    for (const struct line_name *other = wire->lines; other < wire->lines + wire->n_lines; other++)
        if (strcmp(other->name, line->name) == 0 && strcmp(other->chip, line->chip) == 0 &&
            other->offset == line->offset)
            return true;
    return false;
}

static bool add_line(struct document *document, const config_setting_t *node,
                     const struct wiring *wiring, struct wire *wire) {
    struct line_name line = {0};

    if (wire->n_lines == LINES_MAX)
        return document_fault(document, node, "more than the limit of %d lines", LINES_MAX);
    if (config_setting_is_number(node))
        return document_fault(document, node,
                              "a line's number alone changes between kernels; give its name, or "
                              "{ chip = \"LABEL\"; offset = N; }");
    if (!config_setting_is_group(node)) {
        if (!read_text(document, node, line.name, sizeof(line.name)))
            return false;
    } else if (!document_group(document, node, KEYS("chip", "offset")) ||
               !read_text(document, document_require(document, node, "chip"), line.chip,
                          sizeof(line.chip)) ||
               !read_unsigned(document, node, "offset", 0, UINT16_MAX, &line.offset)) {
        return false;
    }

    for (size_t i = 0; i <= wiring->n_outputs; i++) {
        const struct wire *other = i < wiring->n_outputs ? &wiring->outputs[i] : wire;

        if (has_line(other, &line))
            return document_fault(document, node, "this GPIO line is used twice; see line %u",
                                  other->file_line);
    }
    wire->lines[wire->n_lines++] = line;
    return true;
}

static bool read_lines(struct document *document, const config_setting_t *node,
                       const struct wiring *wiring, struct wire *wire) {
    if (!config_setting_is_list(node) && !config_setting_is_array(node))
        return add_line(document, node, wiring, wire);
    NODE_FOREACH(item, node)
        if (!add_line(document, item, wiring, wire))
            return false;
    return wire->n_lines || document_fault(document, node, "gpio is empty; list the lines");
}

static bool read_pwm(struct document *document, const config_setting_t *group,
                     const struct wiring *wiring, struct pwm_name *pwm) {
    const config_setting_t *chip;

    if (!document_group(document, group, KEYS("chip", "channel", "period_ns")) ||
        !read_text(document, chip = document_require(document, group, "chip"), pwm->chip,
                   sizeof(pwm->chip)) ||
        !read_unsigned(document, group, "channel", 0, UINT16_MAX, &pwm->channel) ||
        !read_unsigned(document, group, "period_ns", PERIOD_MIN_NS, PERIOD_MAX_NS, &pwm->period_ns))
        return false;
    if (strstr(pwm->chip, "pwmchip") || strchr(pwm->chip, '/'))
        return document_fault(document, chip,
                              "\"%s\" may be another chip after a reboot; give the name of its "
                              "device, which ends the line of `ls -l /sys/class/pwm/*/device`",
                              pwm->chip);
    for (const struct wire *other = wiring->outputs; other < wiring->outputs + wiring->n_outputs;
         other++)
        if (strcmp(other->pwm.chip, pwm->chip) == 0 && other->pwm.channel == pwm->channel)
            return document_fault(document, group, "this PWM channel is used twice; see line %u",
                                  other->file_line);
    return true;
}

struct wire *wiring_read_output(struct document *document, const config_setting_t *group,
                                struct wiring *wiring) {
    const config_setting_t *gpio = node_member(group, "gpio"), *pwm = node_member(group, "pwm");
    struct wire wire = {.file_line = node_line(gpio ? gpio : pwm ? pwm : group)};

    document_bool(document, node_member(group, "active_low"), &wire.active_low);
    if (wiring->n_outputs == OUTPUTS_MAX)
        document_fault(document, group, "more than the limit of %d outputs", OUTPUTS_MAX);
    else if (!gpio == !pwm)
        document_fault(document, group, "an output needs either gpio or pwm");
    else if (gpio ? read_lines(document, gpio, wiring, &wire)
                  : read_pwm(document, pwm, wiring, &wire.pwm)) {
        wiring->outputs[wiring->n_outputs] = wire;
        return &wiring->outputs[wiring->n_outputs++];
    }
    return NULL;
}

void wiring_read_h_lock(struct document *document, const config_setting_t *group,
                        struct wiring *wiring) {
    const config_setting_t *node = node_member(group, "h_lock_gpio");
    const config_setting_t *low = node_member(group, "h_lock_active_low");

    if (!node && low)
        document_fault(document, low, "h_lock_active_low needs h_lock_gpio");
    if (!node)
        return;
    wiring->h_lock.file_line = node_line(node);
    document_bool(document, low, &wiring->h_lock.active_low);
    add_line(document, node, wiring, &wiring->h_lock);
}
