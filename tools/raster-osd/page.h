/* What is on each page of the menu. The controls, and their groups, come from the daemon. */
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
    PAGE_RESET,
    PAGE_RESET_ALL,
    PAGE_CLEAR_FAULT,
    PAGE_UNSAVED,
};

struct page_id {
    enum page_kind kind;
    char group[NAME_SIZE];
};

enum row_kind {
    ROW_FACT,
    ROW_PAGE,
    ROW_CONTROL,
    ROW_PATTERN,
    ROW_COMMAND,
    ROW_QUIT,
};

struct row {
    enum row_kind kind;
    const char *icon;
    char label[NAME_SIZE], value[NAME_SIZE];
    bool enabled, unsaved, chosen;
    struct page_id target;        /* ROW_PAGE */
    const rasterd_value *control; /* ROW_CONTROL, with its code */
    int code;
    enum command command; /* ROW_COMMAND, with its argument */
    const char *argument;
};

/* It borrows from the model: build it again after each dispatch. */
struct page {
    char title[NAME_SIZE];
    const char *question; /* if the rows are its answers; else NULL */
    struct row *rows;
    size_t count, capacity;
};

/* What a page is made from. */
struct page_facts {
    const struct model *model;
    const struct sender *sender;
    enum pattern pattern;
    double source_h_hz, source_v_hz; /* of the simulated source */
    bool preview;
};

int page_build(struct page *page, const struct page_id *id, const struct page_facts *facts);
void page_release(struct page *page);

/* Whether this board has the page, and this user may see it. */
bool page_exists(const struct page_id *id, const struct page_facts *facts);

/* By the page's name, a group's, or that of a control on it. */
bool page_find(const char *name, const struct page_facts *facts, struct page_id *ret);
