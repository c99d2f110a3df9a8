#include "dbus/order.h"

#include <errno.h>

#include "dbus/message.h"
#include "system/process.h"

/* The system bus lets a connection await 128 replies. */
#define HELD_MAX 256
#define HELD_BYTES_MAX (16 * 1024 * 1024)

static bool any_from(sd_bus_message *const *calls, size_t count, const char *sender) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(message_sender(calls[i]), sender) == 0)
            return true;
    return false;
}

static enum standing standing_of(const struct order *order, sd_bus_message *call) {
    return readers_standing(&order->readers, message_sender(call));
}

/* While we are full, the bus's word on a sender is not read, so nobody may wait for it. */
static bool must_wait(const struct order *order, sd_bus_message *call) {
    enum standing standing = standing_of(order, call);

    return any_from(order->open.items, order->open.count, message_sender(call)) ||
           standing == READER_BEHIND || (standing == READER_IN_DOUBT && !order_full(order));
}

// NOLINTBEGIN(bugprone-sizeof-expression): these are arrays of pointers.

static int hold_back(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct order *order = userdata;

    if (message == order->released) {
        ARRAY_FOREACH(held, &order->held)
            if (*held == message)
                ARRAY_REMOVE(&order->held, held);
        order->released = sd_bus_message_unref(message);
        return 0;
    }
    if (sd_bus_message_is_method_call(message, NULL, NULL) <= 0 ||
        !(must_wait(order, message) ||
          any_from(order->held.items, order->held.count, message_sender(message))))
        return 0;
    if (!ARRAY_APPEND(&order->held, message))
        return -ENOMEM;
    sd_bus_message_ref(message);
    return 1;
}

bool order_open(struct order *order, sd_bus_message *call) {
    return ARRAY_APPEND(&order->open, call);
}

void order_close(struct order *order, sd_bus_message *call) {
    ARRAY_FOREACH(open, &order->open)
        if (*open == call)
            ARRAY_REMOVE(&order->open, open);
}

/* Even a refusal would lie unread, at our cost. So the latest calls get no answer at all. */
static void drop_unread(struct order *order) {
    for (size_t i = order->held.count; i-- > 0;) {
        sd_bus_message **held = &order->held.items[i];

        if (standing_of(order, *held) != READER_BEHIND)
            continue;
        if (!order_full(order))
            return;
        sd_bus_message_unref(*held);
        ARRAY_REMOVE(&order->held, held);
    }
}

// NOLINTEND(bugprone-sizeof-expression)

int order_attach(struct order *order, sd_bus *bus, sd_event *event) {
    int r = readers_attach(&order->readers, bus, event);

    order->bus = bus;
    return r < 0 ? r : sd_bus_add_filter(bus, NULL, hold_back, order);
}

int order_release(struct order *order) {
    if (order->released)
        return 0;
    drop_unread(order);
    ARRAY_FOREACH(held, &order->held)
        if (!must_wait(order, *held)) {
            order->released = *held;
            return sd_bus_enqueue_for_read(order->bus, *held);
        }
    return 0;
}

/* sd-bus does not tell a message's size, but a large one is a large block of memory. */
bool order_full(const struct order *order) {
    return order->held.count >= HELD_MAX ||
           (order->held.count > 0 && process_large_blocks_size() > HELD_BYTES_MAX);
}

void order_clear(struct order *order) {
    ARRAY_FOREACH(held, &order->held)
        sd_bus_message_unref(*held);
    free(order->held.items);
    free(order->open.items);
    readers_clear(&order->readers);
    *order = (struct order){0};
}
