/* The rows of each page of the menu. */
#pragma once

#include "catalog.h"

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
    struct page_id target;         /* ROW_PAGE */
    const struct control *control; /* ROW_CONTROL, with its code */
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

int page_build(struct page *page, const struct page_id *id, const struct page_facts *facts);
void page_release(struct page *page);
