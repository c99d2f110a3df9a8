#include "dbus/order.h"

#include <errno.h>
#include <poll.h>

#include "dbus/loop.h"
#include "dbus/message.h"
#include "util/memory.h"

/* What waits is counted in bytes, of which a call takes over 1 KiB. dbus-daemon lets a connection
 * await 128 replies, but dbus-broker thousands. */
#define ALL_BYTES_MAX (16 << 20)
#define CALLER_BYTES_MAX (4 << 20)
/* One such call always has room, so that a flood from others locks nobody out. */
#define SMALL_CALL_BYTES (8 << 10)
/* Enough that their memory is worth handing back to the kernel afterwards. */
#define MANY_CALLS 256

/* New calls are read first, since one may be a standby. This keeps held ones from starving. */
#define READS_PER_RELEASE 16

enum lane {
    LANE_ORDINARY,
    LANE_STANDBY,
    LANE_ANNOUNCE,
    LANES
};

struct waiting_call {
    sd_bus_message *message;
    enum lane lane;
    size_t bytes;
    uint64_t arrival;
};

struct caller {
    struct waiting_call open[LANES]; /* under way; their messages are borrowed */
    ARRAY(struct waiting_call) held; /* oldest first */
    size_t n_held[LANES];
    size_t bytes;
    char name[];
};

static enum lane lane_of(sd_bus_message *call) {
    int on = false;

    if (sd_bus_message_is_method_call(call, BUS_NAME ".Source", NULL) > 0)
        return LANE_ANNOUNCE;
    if (sd_bus_message_is_method_call(call, BUS_NAME ".Adjust", "SetStandby") > 0) {
        sd_bus_message_rewind(call, true);
        sd_bus_message_read(call, "b", &on);
        sd_bus_message_rewind(call, true);
    }
    return on ? LANE_STANDBY : LANE_ORDINARY;
}

static struct caller *find_caller(const struct order *order, sd_bus_message *call) {
    ARRAY_FOREACH(caller, &order->callers)
        if (strcmp((*caller)->name, message_sender(call)) == 0)
            return *caller;
    return NULL;
}

static struct caller *add_caller(struct order *order, sd_bus_message *call) {
    size_t size = strlen(message_sender(call)) + 1;
    AUTO_FREE struct caller *caller = calloc(1, sizeof(*caller) + size);

    if (!caller || !ARRAY_APPEND(&order->callers, caller))
        return NULL;
    memcpy(caller->name, message_sender(call), size);
    return TAKE(caller);
}

static bool any_open(const struct caller *caller) {
    for (enum lane lane = 0; lane < LANES; lane++)
        if (caller->open[lane].message)
            return true;
    return false;
}

/* Frees the caller if this was its last call. */
static void discount(struct order *order, struct caller *caller, size_t bytes) {
    caller->bytes -= bytes;
    order->bytes -= bytes;
    if (caller->held.count > 0 || any_open(caller))
        return;
    ARRAY_KEEP(other, &order->callers, *other != caller);

    bool had_many = caller->held.capacity > MANY_CALLS;

    free(caller->held.items);
    free(caller);
    if (had_many)
        memory_release();
}

static uint64_t unsent_messages(const struct order *order) {
    uint64_t count = 0;

    sd_bus_get_n_queued_write(order->bus, &count);
    return count;
}

/* Whether a reply would pile up, here or in the bus. */
static bool reply_must_wait(const struct order *order, const char *name) {
    return unsent_messages(order) > 0 || readers_state(&order->readers, name) != READER_TRUSTED;
}

static bool must_wait(const struct order *order, const struct caller *caller, enum lane lane,
                      sd_bus_message *call) {
    if (lane != LANE_ORDINARY)
        return caller && (caller->open[lane].message || caller->n_held[lane] > 0);
    return caller || reply_must_wait(order, message_sender(call));
}

/* A refusal that cannot be delivered would pile up too, so then there is no answer at all. */
static int refuse(const struct order *order, sd_bus_message *call) {
    if (unsent_messages(order) < BACKLOG_MAX &&
        readers_state(&order->readers, message_sender(call)) != READER_BEHIND)
        sd_bus_reply_method_errorf(call, SD_BUS_ERROR_LIMITS_EXCEEDED,
                                   "Too many calls, or too large ones, are waiting their turn. "
                                   "Wait for your replies, and try again.");
    return 0;
}

static bool has_room(const struct order *order, const struct caller *caller,
                     const struct waiting_call *call) {
    if (!caller || caller->n_held[call->lane] == 0)
        return call->bytes <= SMALL_CALL_BYTES || order->bytes + call->bytes <= ALL_BYTES_MAX;
    return order->bytes + call->bytes <= ALL_BYTES_MAX &&
           caller->bytes + call->bytes <= CALLER_BYTES_MAX;
}

static int hold(struct order *order, struct caller *caller, sd_bus_message *message,
                enum lane lane) {
    struct waiting_call call = {message, lane, message_size(message, ALL_BYTES_MAX),
                                order->n_calls};

    if (!has_room(order, caller, &call))
        return refuse(order, message);
    if (!caller && !(caller = add_caller(order, message)))
        return -ENOMEM;
    if (!ARRAY_APPEND(&caller->held, call)) {
        discount(order, caller, 0);
        return -ENOMEM;
    }
    sd_bus_message_ref(message);
    caller->n_held[lane]++;
    caller->bytes += call.bytes;
    order->bytes += call.bytes;
    return 0;
}

static void end_hold(struct order *order, struct caller *caller, sd_bus_message *message) {
    struct waiting_call *held = caller->held.items;

    while (held->message != message)
        held++;

    struct waiting_call call = *held;

    ARRAY_REMOVE(&caller->held, held);
    caller->n_held[call.lane]--;
    order->arrival = call.arrival;
    order->released = sd_bus_message_unref(message);
    discount(order, caller, call.bytes);
}

/* Returns 0 to let the call through. */
static int on_message(sd_bus_message *message, void *userdata, sd_bus_error *unused) {
    struct order *order = userdata;

    if (sd_bus_message_is_method_call(message, NULL, NULL) <= 0)
        return 0;

    struct caller *caller = find_caller(order, message);
    enum lane lane = lane_of(message);

    if (message == order->released) {
        assert(caller);
        end_hold(order, caller, message);
        return 0;
    }
    order->arrival = ++order->n_calls;
    if (!must_wait(order, caller, lane, message))
        return 0;
    return hold(order, caller, message, lane) < 0 ? -ENOMEM : 1;
}

int order_open(struct order *order, sd_bus_message *call) {
    struct caller *caller = find_caller(order, call);
    enum lane lane = lane_of(call);
    /* The first has nothing to wait for, and is spared the measuring. */
    size_t bytes = order->callers.count > 0 ? message_size(call, ALL_BYTES_MAX) : 0;

    if (bytes > SMALL_CALL_BYTES && order->bytes + bytes > ALL_BYTES_MAX)
        return -ENOBUFS;
    if (!caller && !(caller = add_caller(order, call)))
        return -ENOMEM;
    assert(!caller->open[lane].message);
    caller->open[lane] = (struct waiting_call){call, lane, bytes};
    caller->bytes += bytes;
    order->bytes += bytes;
    return 0;
}

void order_close(struct order *order, sd_bus_message *call) {
    struct caller *caller = call ? find_caller(order, call) : NULL;

    for (enum lane lane = 0; caller && lane < LANES; lane++)
        if (caller->open[lane].message == call) {
            caller->open[lane].message = NULL;
            discount(order, caller, caller->open[lane].bytes);
            return;
        }
}

int order_attach(struct order *order, sd_bus *bus, sd_event *event) {
    int r = readers_attach(&order->readers, bus, event);

    order->bus = bus;
    return r < 0 ? r : sd_bus_add_filter(bus, NULL, on_message, order);
}

/* The held call whose turn has come, or NULL. */
static sd_bus_message *next_of(const struct order *order, const struct caller *caller) {
    for (enum lane lane = LANE_ORDINARY + 1; lane < LANES; lane++)
        if (caller->n_held[lane] > 0 && !caller->open[lane].message)
            ARRAY_FOREACH(held, &caller->held)
                if (held->lane == lane)
                    return held->message;
    if (caller->held.count == 0 || any_open(caller) || reply_must_wait(order, caller->name))
        return NULL;
    return caller->held.items[0].message;
}

static bool new_calls_wait(const struct order *order) {
    return poll(&(struct pollfd){sd_bus_get_fd(order->bus), POLLIN}, 1, 0) > 0;
}

int order_release(struct order *order) {
    for (size_t i = 0; !order->released && i < order->callers.count; i++) {
        size_t index = (order->next_caller + i) % order->callers.count;
        sd_bus_message *call = next_of(order, order->callers.items[index]);

        if (!call)
            continue;
        if (order->releases_put_off++ < READS_PER_RELEASE && new_calls_wait(order))
            return 0;

        int r = sd_bus_enqueue_for_read(order->bus, call);

        /* Without memory, the next turn of the loop tries again. */
        if (r < 0)
            return r == -ENOMEM ? 0 : r;
        order->releases_put_off = 0;
        order->next_caller = index + 1;
        order->released = call;
    }
    return 0;
}

void order_clear(struct order *order) {
    ARRAY_FOREACH(caller, &order->callers) {
        ARRAY_FOREACH(held, &(*caller)->held)
            sd_bus_message_unref(held->message);
        free((*caller)->held.items);
        free(*caller);
    }
    free(order->callers.items);
    readers_clear(&order->readers);
    /* Jobs may outlive the connection, and their calls' numbers with them. */
    *order = (struct order){.n_calls = order->n_calls};
}
