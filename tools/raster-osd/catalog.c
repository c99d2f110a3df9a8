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
    [PAGE_UNDO] = {"undo", "Undo",
                   "Take back the last save or reset? What was saved before it returns."},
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

#define USUAL_RANK (CATALOG_RANKS - 1)

/* The daemon lists described controls last. These belong elsewhere on their page. */
int catalog_rank(const struct control *control) {
    static const char *const leading[USUAL_RANK] = {"h_size", "brightness", "contrast"};

    for (int rank = 0; rank < USUAL_RANK; rank++)
        if (equal(leading[rank], control->name))
            return rank;
    return USUAL_RANK;
}

/* "picture_tone" becomes "Picture tone". */
static void humanise(char label[NAME_SIZE], const char *name) {
    snprintf(label, NAME_SIZE, "%s", name);
    for (char *c = label; (c = strpbrk(c, "_-")); c++)
        *c = ' ';
    label[0] = (char)toupper((unsigned char)label[0]);
}

static void name_group(char label[NAME_SIZE], const char *group) {
    static const char *const titles[][2] = {
        {"position", "Size and position"},  {"moire", "Moiré"},          {"color", "Picture"},
        {"enables", "Corrections on, off"}, {"color_balance", "Colour"}, {"", "Other"},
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

const char *catalog_question(const struct page_id *id, const struct model *model) {
    bool resets = id->kind == PAGE_RESET || id->kind == PAGE_RESET_ALL;

    if (resets && rasterd_status_get_title(model->status)[0])
        return "Drop what was saved for this title? The calibration stays.";
    if (id->kind == PAGE_RESET && rasterd_status_is_sealed(model->status))
        return "Return this source to its calibration? Your saved changes will be lost.";
    return pages[id->kind].question;
}

void catalog_label(const struct control *control, char label[NAME_SIZE]) {
    snprintf(label, NAME_SIZE, "%s", rasterd_control_get_label(control->listed));
    if (!label[0])
        humanise(label, control->name);
}

bool catalog_is_on(const struct page_id *id, const struct control *control) {
    return control->is_service == (id->kind == PAGE_SERVICE_GROUP) &&
           equal(control->group, id->group);
}

struct page_id catalog_page_of(const struct control *control) {
    struct page_id id = {control->is_service ? PAGE_SERVICE_GROUP : PAGE_GROUP};

    snprintf(id.group, sizeof(id.group), "%s", control->group);
    return id;
}

const struct control *catalog_first_on(const struct page_id *id, const struct model *model) {
    for (size_t i = 0; i < model->n_controls; i++)
        if (catalog_is_on(id, &model->controls[i]))
            return &model->controls[i];
    return NULL;
}

bool catalog_is_for_viewer(const struct page_facts *facts) {
    return facts->overlay || !facts->model->may_service;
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
        return rasterd_status_get_num_inputs(model->board) > 1;
    case PAGE_PROFILE:
        return model_count_profiles(model) > 1 && !rasterd_status_is_sealed(model->status);
    case PAGE_SOURCE:
        return facts->preview && model->may_service;
    default:
        return true;
    }
}

bool catalog_find(const char *name, const struct page_facts *facts, struct page_id *ret) {
    for (size_t kind = 0; kind < COUNT_OF(pages); kind++) {
        *ret = (struct page_id){kind};
        if (pages[kind].name && equal(pages[kind].name, name))
            return catalog_has(ret, facts);
    }
    for (size_t i = 0; i < facts->model->n_controls; i++) {
        const struct control *control = &facts->model->controls[i];

        *ret = catalog_page_of(control);
        if ((equal(ret->group, name) || equal(control->name, name)) && catalog_has(ret, facts))
            return true;
    }
    return false;
}
