#include "catalog.h"

#include <ctype.h>
#include <stdio.h>

static const struct {
    const char *name, *title, *question;
} pages[] = {
    [PAGE_MAIN] = {"main", "Display"},
    [PAGE_SERVICE] = {"service", "Service"},
    [PAGE_INPUT] = {"input", "Input"},
    [PAGE_PROFILE] = {"profile", "Profile"},
    [PAGE_SOURCE] = {"source", "Simulated source"},
    [PAGE_INFORMATION] = {"information", "Information"},
    [PAGE_RESET] = {"reset", "Reset",
                    "Return this source to its profile? Its saved adjustments will be lost."},
    [PAGE_RESET_ALL] = {"reset-all", "Reset all",
                        "Return this source to its profile? Its saved service values will be lost "
                        "too."},
    [PAGE_CLEAR_FAULT] = {"clear-fault", "Clear fault",
                          "This starts the deflection again. After an X-ray trip, find and mend "
                          "the cause first."},
    [PAGE_UNSAVED] = {"unsaved", "Unsaved changes",
                      "Changes that are not saved are lost at the next restart."},
};

/* "picture_tone" becomes "Picture tone". */
static void humanise(char label[NAME_SIZE], const char *name) {
    snprintf(label, NAME_SIZE, "%s", name);
    for (char *c = label; (c = strpbrk(c, "_-")); c++)
        *c = ' ';
    label[0] = (char)toupper((unsigned char)label[0]);
}

static void name_group(char label[NAME_SIZE], const char *group) {
    static const char *const titles[][2] = {
        {"position", "Size and position"},  {"moire", "Moiré"}, {"color", "Colour"},
        {"enables", "Corrections on, off"}, {"", "Other"},
    };

    for (size_t i = 0; i < COUNT_OF(titles); i++)
        if (equal(titles[i][0], group))
            group = titles[i][1];
    humanise(label, group);
}

void catalog_title(const struct page_id *id, char title[NAME_SIZE]) {
    if (pages[id->kind].title)
        snprintf(title, NAME_SIZE, "%s", pages[id->kind].title);
    else
        name_group(title, id->group);
}

const char *catalog_question(const struct page_id *id) {
    return pages[id->kind].question;
}

void catalog_label(const rasterd_value *control, char label[NAME_SIZE]) {
    snprintf(label, NAME_SIZE, "%s", rasterd_dict_string(control, "label"));
    if (!label[0])
        humanise(label, rasterd_dict_string(control, "name"));
}

bool catalog_is_on(const struct page_id *id, const rasterd_value *control) {
    return control_is_service(control) == (id->kind == PAGE_SERVICE_GROUP) &&
           strncmp(rasterd_dict_string(control, "group"), id->group, NAME_SIZE - 1) == 0;
}

struct page_id catalog_page_of(const rasterd_value *control) {
    struct page_id id = {control_is_service(control) ? PAGE_SERVICE_GROUP : PAGE_GROUP};

    snprintf(id.group, sizeof(id.group), "%s", rasterd_dict_string(control, "group"));
    return id;
}

const rasterd_value *catalog_first_on(const struct page_id *id, const struct model *model) {
    for (size_t i = 0; i < rasterd_value_count(model->controls); i++)
        if (catalog_is_on(id, rasterd_value_at(model->controls, i)))
            return rasterd_value_at(model->controls, i);
    return NULL;
}

static size_t count_selectable(const rasterd_value *profiles) {
    size_t count = 0;

    for (size_t i = 0; i < rasterd_value_count(profiles); i++)
        count += rasterd_dict_bool(rasterd_value_at(profiles, i), "selectable");
    return count;
}

bool catalog_has(const struct page_id *id, const struct page_facts *facts) {
    const struct model *model = facts->model;

    switch (id->kind) {
    case PAGE_GROUP:
        return catalog_first_on(id, model);
    case PAGE_SERVICE_GROUP:
        return model->may_service && catalog_first_on(id, model);
    case PAGE_SERVICE:
    case PAGE_RESET_ALL:
    case PAGE_CLEAR_FAULT:
        return model->may_service;
    case PAGE_INPUT:
        return rasterd_value_count(model->inputs) > 1;
    case PAGE_PROFILE:
        return count_selectable(model->profiles) > 1;
    case PAGE_SOURCE:
        return facts->preview && model->may_service;
    default:
        return true;
    }
}

bool catalog_find(const char *name, const struct page_facts *facts, struct page_id *ret) {
    const rasterd_value *controls = facts->model->controls;

    for (size_t kind = 0; kind < COUNT_OF(pages); kind++) {
        *ret = (struct page_id){kind};
        if (pages[kind].name && equal(pages[kind].name, name))
            return catalog_has(ret, facts);
    }
    for (size_t i = 0; i < rasterd_value_count(controls); i++) {
        const rasterd_value *control = rasterd_value_at(controls, i);

        *ret = catalog_page_of(control);
        if ((equal(ret->group, name) || equal(rasterd_dict_string(control, "name"), name)) &&
            catalog_has(ret, facts))
            return true;
    }
    return false;
}
