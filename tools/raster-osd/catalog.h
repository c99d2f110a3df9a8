/* Which pages the menu has, and their names. The groups of controls come from the daemon. */
#pragma once

#include "pattern.h"
#include "sender.h"

enum page_kind {
    PAGE_MAIN,
    PAGE_GROUP,
    PAGE_SERVICE,
    PAGE_SERVICE_GROUP,
    PAGE_INPUT,
    PAGE_PROFILE,
    PAGE_SOURCE,
    PAGE_INFORMATION,
    PAGE_UNDO,
    PAGE_RESET,
    PAGE_RESET_ALL,
    PAGE_CLEAR_FAULT,
    PAGE_UNSAVED,
};

struct page_id {
    enum page_kind kind;
    char group[NAME_SIZE];
};

/* What a page is made from. */
struct page_facts {
    const struct model *model;
    const struct sender *sender;
    enum pattern pattern;
    double source_h_hz, source_v_hz; /* of the simulated source */
    bool preview, overlay;
};

/* Whether to leave out what takes a shell, or would end the program. */
bool catalog_is_for_viewer(const struct page_facts *facts);

/* Whether this board has the page, and this user may see it. */
bool catalog_has(const struct page_id *id, const struct page_facts *facts);

/* By the page's name, a group's, or that of a control on it. */
bool catalog_find(const char *name, const struct page_facts *facts, struct page_id *ret);

void catalog_title(const struct page_id *id, char title[NAME_SIZE]);
const char *catalog_question(const struct page_id *id, const struct model *model); /* or NULL */
void catalog_label(const struct control *control, char label[NAME_SIZE]);

/* Each group has a page for its viewer's controls, and another for its service controls. */
struct page_id catalog_page_of(const struct control *control);
bool catalog_is_on(const struct page_id *id, const struct control *control);
const struct control *catalog_first_on(const struct page_id *id, const struct model *model);

/* A page lists its controls by rank, from 0, and within a rank as the daemon does. */
#define CATALOG_RANKS 4
int catalog_rank(const struct control *control);
