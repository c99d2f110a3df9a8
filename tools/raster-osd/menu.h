/* Where the user is in the menu, and what each key does there. */
#pragma once

#include "keys.h"
#include "options.h"
#include "page.h"

#define MENU_DEPTH_MAX 4 /* main, service, a question, and the warning of unsaved changes */

enum leaving {
    LEAVING_NOT,
    LEAVING_MENU,
    LEAVING_PROGRAM
};

struct menu {
    struct sender *sender;
    struct page_facts facts;
    struct page page;
    struct place {
        struct page_id id;
        size_t selected;
        char label[NAME_SIZE]; /* the selected row's; empty until the user has moved */
    } path[MENU_DEPTH_MAX];
    size_t depth;   /* 0: closed */
    bool small;     /* only the selected control shows, to leave the picture clear */
    bool adjusting; /* the key that is down was pressed on a control */
    bool two_keys;  /* the last one came from a device with one pair of arrows */
    bool quit;
    enum pattern first_pattern;

    enum leaving leaving; /* what the warning of unsaved changes holds up */
    bool answered;        /* it was answered, and the daemon's reply is awaited */
    unsigned failures;    /* the sender's, at that time */
};

void menu_init(struct menu *menu, struct sender *sender, const struct options *options);
void menu_release(struct menu *menu);

/* Brings the page in step with the model. Call it after each dispatch, before any other use. */
int menu_update(struct menu *menu);

/* Opens a page by name; a control's name gives its small view. -ENOENT if there is none. */
int menu_open(struct menu *menu, const char *name);

/* With no question about unsaved changes. */
void menu_close(struct menu *menu);

int menu_press(struct menu *menu, struct press press);

size_t menu_selected(const struct menu *menu);
