#include "menu.h"

#include <errno.h>

static struct place *here(struct menu *menu) {
    return &menu->path[menu->depth - 1];
}

size_t menu_selected(const struct menu *menu) {
    return menu->path[menu->depth - 1].selected;
}

static void select_row(struct menu *menu, size_t index) {
    here(menu)->selected = index;
    memcpy(here(menu)->label, menu->page.rows[index].label, NAME_SIZE);
}

/* Rows come and go with the source. The selection stays on its row, or Save could turn into Revert
 * under the user's finger. */
static void follow_selection(struct menu *menu) {
    struct place *place = here(menu);
    const struct page *page = &menu->page;

    if (place->selected < page->count && equal(page->rows[place->selected].label, place->label))
        return;
    place->selected = 0;
    for (size_t i = 0; i < page->count && place->label[0]; i++)
        if (equal(page->rows[i].label, place->label))
            place->selected = i;
}

static int rebuild(struct menu *menu) {
    int r;

    while (menu->depth > 1 && !catalog_has(&here(menu)->id, &menu->facts))
        menu->depth--;
    if (menu->depth == 0)
        return 0;
    r = page_build(&menu->page, &here(menu)->id, &menu->facts);
    if (r < 0)
        return r;
    follow_selection(menu);
    if (menu->page.count == 0 || !menu->page.rows[here(menu)->selected].control)
        menu->small = false;
    return 0;
}

static int push(struct menu *menu, struct page_id id) {
    int r;

    menu->depth = MIN(menu->depth + 1, MENU_DEPTH_MAX);
    *here(menu) = (struct place){id};
    r = rebuild(menu);
    for (size_t i = 0; i < menu->page.count; i++)
        if (menu->page.rows[i].chosen)
            select_row(menu, i);
    return r;
}

static bool is_warning(struct menu *menu) {
    return menu->depth > 0 && here(menu)->id.kind == PAGE_UNSAVED;
}

void menu_close(struct menu *menu) {
    menu->depth = 0;
    menu->small = menu->answered = false;
    if (menu->facts.overlay)
        menu->facts.pattern = menu->first_pattern;
}

static void leave_now(struct menu *menu) {
    menu->quit = menu->leaving == LEAVING_PROGRAM;
    menu_close(menu);
}

static int leave(struct menu *menu, enum leaving leaving) {
    const struct model *model = menu->facts.model;
    /* A step that is still in flight is about to be an unsaved change. */
    bool unsaved = rasterd_status_has_unsaved(model->status) || sender_is_stepping(menu->sender);

    menu->leaving = leaving;
    if (unsaved && (model->may_adjust || model->may_service))
        return is_warning(menu) ? 0 : push(menu, (struct page_id){PAGE_UNSAVED});
    leave_now(menu);
    return 0;
}

static void run_command(struct menu *menu, const struct row *row) {
    menu->failures = menu->sender->failures;
    if (row->command != COMMAND_NONE)
        sender_command(menu->sender, row->command, row->argument);

    if (is_warning(menu))
        menu->answered = true;
    else if (menu->page.question)
        menu->depth--;
    else if (row->command == COMMAND_STANDBY && menu->facts.overlay)
        menu_close(menu);
}

static void next_pattern(struct menu *menu, int delta) {
    int count = menu->facts.overlay ? PATTERN_NONE + 1 : PATTERNS;

    menu->facts.pattern = (menu->facts.pattern + count + delta) % count;
}

static int activate(struct menu *menu, const struct row *row) {
    if (row->kind == ROW_CONTROL)
        menu->small = !menu->small;
    if (!row->enabled)
        return 0;
    if (row->kind == ROW_PATTERN)
        next_pattern(menu, 1);
    if (row->kind == ROW_COMMAND)
        run_command(menu, row);
    if (row->kind == ROW_QUIT)
        return leave(menu, LEAVING_PROGRAM);
    return row->kind == ROW_PAGE ? push(menu, row->target) : 0;
}

static int go_back(struct menu *menu) {
    menu->answered = false;
    if (menu->small)
        menu->small = false;
    else if (menu->depth > 1 || is_warning(menu))
        menu->depth--;
    else
        return leave(menu, LEAVING_MENU);
    return 0;
}

/* A held key stops at the end of the page; a new press goes round. */
static void move(struct menu *menu, int delta, bool repeat) {
    size_t count = menu->page.count, from = here(menu)->selected;
    size_t to = (from + count + delta) % count;

    if (!repeat || to == from + delta)
        select_row(menu, to);
}

/* A held key only ever adjusts. Otherwise it would run on into the page that it opened. */
static int go_sideways(struct menu *menu, const struct row *row, int delta, bool repeat) {
    if (row->kind == ROW_CONTROL) {
        if (row->enabled && (!repeat || menu->adjusting))
            sender_step(menu->sender, row->control,
                        repeat ? delta * model_stride(row->control) : delta);
        menu->adjusting |= !repeat;
    } else if (repeat) {
        return 0;
    } else if (row->kind == ROW_PATTERN) {
        next_pattern(menu, delta);
    } else if (delta < 0) {
        return menu->depth > 1 ? go_back(menu) : 0;
    } else if (row->kind == ROW_PAGE) {
        return activate(menu, row);
    }
    return 0;
}

/* One pair of keys selects a row, and adjusts a control once OK has opened its small view. */
static enum button spread(const struct menu *menu, enum button button) {
    bool less = button == BUTTON_LESS || (menu->two_keys && button == BUTTON_DOWN);
    bool more = button == BUTTON_MORE || (menu->two_keys && button == BUTTON_UP);

    if (menu->small && (less || more))
        return less ? BUTTON_LEFT : BUTTON_RIGHT;
    return button == BUTTON_LESS ? BUTTON_UP : button == BUTTON_MORE ? BUTTON_DOWN : button;
}

static int press_on_row(struct menu *menu, enum button button, bool repeat) {
    const struct row *row = &menu->page.rows[here(menu)->selected];

    if (button == BUTTON_LEFT || button == BUTTON_RIGHT)
        return go_sideways(menu, row, button == BUTTON_LEFT ? -1 : 1, repeat);
    if (button == BUTTON_OK)
        return activate(menu, row);
    move(menu, button == BUTTON_UP ? -1 : 1, repeat);
    return 0;
}

static int obey(struct menu *menu, enum button button, bool repeat) {
    if (button == BUTTON_NONE || (repeat && menu->depth == 0))
        return 0;
    menu->adjusting &= repeat;

    if (button == BUTTON_PATTERN) {
        next_pattern(menu, 1);
        return 0;
    }
    if (button == BUTTON_QUIT)
        return menu->facts.overlay ? 0 : leave(menu, LEAVING_PROGRAM);
    if (menu->depth == 0)
        return push(menu, (struct page_id){PAGE_MAIN});
    if (button == BUTTON_MENU)
        return leave(menu, LEAVING_MENU);
    if (button == BUTTON_BACK)
        return go_back(menu);
    if (menu->page.count == 0 || menu->answered)
        return 0;
    return press_on_row(menu, spread(menu, button), repeat);
}

int menu_press(struct menu *menu, struct press press) {
    int r;

    menu->two_keys = press.two_keys;
    r = obey(menu, menu->depth > 0 ? press.in_menu : press.button, press.repeat);
    return r < 0 ? r : menu_update(menu);
}

int menu_update(struct menu *menu) {
    /* A save that failed leaves the warning up. */
    if (menu->answered && !menu->sender->requests) {
        menu->answered = false;
        if (menu->failures == menu->sender->failures)
            leave_now(menu);
    }
    return rebuild(menu);
}

int menu_open(struct menu *menu, const char *name) {
    struct page_id id;
    int r;

    if (!catalog_find(name, &menu->facts, &id))
        return -ENOENT;
    menu->depth = 0;
    r = push(menu, (struct page_id){PAGE_MAIN});
    if (r < 0 || id.kind == PAGE_MAIN)
        return r;
    r = push(menu, id);
    /* "color" is both a group and a control, and means the group. */
    for (size_t i = 0; i < menu->page.count && !equal(id.group, name); i++) {
        if (menu->page.rows[i].control && equal(menu->page.rows[i].control->name, name)) {
            select_row(menu, i);
            menu->small = true;
        }
    }
    return r;
}

void menu_init(struct menu *menu, struct sender *sender, const struct options *options) {
    *menu = (struct menu){
        .sender = sender,
        .facts = {sender->model, sender, options->pattern, .preview = options->preview,
                  .overlay = options->overlay},
        .first_pattern = options->pattern,
    };
}

void menu_release(struct menu *menu) {
    page_release(&menu->page);
}
