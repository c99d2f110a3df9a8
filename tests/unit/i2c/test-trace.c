/* The record of transfers, on a bus that does as it is told. */
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>

#include "unit.h"

#include "i2c/trace.h"

#define TRANSFER_USEC 100

struct bench {
    struct i2c_bus bus; /* first, so that a bus is also its bench */
    uint64_t now_usec;
    int result;
    bool look_meanwhile;
    struct i2c_trace *trace;
    struct i2c_transfers seen;
    atomic_bool done;
};

static int transfer(struct i2c_bus *bus) {
    struct bench *bench = (struct bench *)bus;

    if (bench->look_meanwhile)
        i2c_trace_read(bench->trace, &bench->seen);
    bench->now_usec += TRANSFER_USEC;
    return bench->result;
}

static int bench_write(struct i2c_bus *bus, uint8_t address, uint8_t sub_address,
                       const uint8_t *data, size_t size) {
    return transfer(bus);
}

static int bench_read(struct i2c_bus *bus, uint8_t address, uint8_t *data, size_t size) {
    memset(data, 0xa5, size);
    return transfer(bus);
}

static uint64_t bench_now(struct i2c_bus *bus) {
    return ((struct bench *)bus)->now_usec;
}

static int setup(void **state) {
    static const struct i2c_ops ops = {bench_write, bench_read, bench_now};
    struct bench *bench = *state = calloc(1, sizeof(*bench));

    if (!bench)
        return -1;
    bench->bus.ops = &ops;
    bench->trace = i2c_trace_new(&bench->bus);
    return bench->trace ? 0 : -1;
}

static int teardown(void **state) {
    AUTO_FREE struct bench *bench = *state;

    i2c_bus_free(i2c_trace_bus(bench->trace));
    return 0;
}

/* Every byte of it tells its time. */
static int put(struct bench *bench, size_t size) {
    struct i2c_bus *bus = i2c_trace_bus(bench->trace);
    uint8_t data[32];

    memset(data, (uint8_t)(bench->now_usec / TRANSFER_USEC), sizeof(data));
    return bus->ops->write(bus, 0x46, 0x05, data, size);
}

static int get(struct bench *bench) {
    struct i2c_bus *bus = i2c_trace_bus(bench->trace);
    uint8_t data[2];

    return bus->ops->read(bus, 0x6c, data, sizeof(data));
}

static bool whole(const struct i2c_transfers *seen) {
    for (size_t i = 0; i < seen->count; i++) {
        const struct i2c_transfer *at = &seen->at[i];

        if (at->usec != seen->at[0].usec + i * TRANSFER_USEC ||
            at->data[at->size - 1] != (uint8_t)(at->usec / TRANSFER_USEC))
            return false;
    }
    return true;
}

static void it_records_what_was_sent_and_what_came_back(void **state) {
    struct bench *bench = *state;
    const struct i2c_transfer *at = bench->seen.at;

    assert_int_equal(put(bench, 32), 0);
    assert_int_equal(get(bench), 0);
    bench->result = -ETIMEDOUT;
    assert_int_equal(get(bench), -ETIMEDOUT);

    i2c_trace_read(bench->trace, &bench->seen);
    assert_int_equal(bench->seen.count, 3);
    assert_true(at[0].write && at[0].address == 0x46 && at[0].sub_address == 0x05);
    assert_int_equal(at[0].size, I2C_TRACE_DATA_MAX);
    assert_true(!at[1].write && at[1].result == 0 && at[1].size == 2 && at[1].data[1] == 0xa5);
    assert_true(at[1].usec == TRANSFER_USEC && at[1].duration_usec == TRANSFER_USEC);
    assert_true(at[2].result == -ETIMEDOUT && at[2].size == 0);
}

static void a_transfer_shows_while_it_is_under_way(void **state) {
    struct bench *bench = *state;

    bench->look_meanwhile = true;
    put(bench, 1);
    assert_int_equal(bench->seen.count, 1);
    assert_int_equal(bench->seen.at[0].result, -EINPROGRESS);
}

static void the_oldest_give_way_but_not_in_the_copy_that_was_kept(void **state) {
    struct bench *bench = *state;

    i2c_trace_read_kept(bench->trace, &bench->seen);
    assert_true(bench->seen.count == 0 && bench->seen.reason == 0);
    for (int i = 0; i < 3 * I2C_TRACE_LENGTH; i++) {
        if (i == I2C_TRACE_LENGTH + 7)
            i2c_trace_keep(bench->trace, 42);
        put(bench, 1);
    }

    i2c_trace_read(bench->trace, &bench->seen);
    assert_true(bench->seen.count == I2C_TRACE_LENGTH && whole(&bench->seen));
    assert_int_equal(bench->seen.at[0].usec, 2 * I2C_TRACE_LENGTH * TRANSFER_USEC);
    i2c_trace_read_kept(bench->trace, &bench->seen);
    assert_true(bench->seen.count == I2C_TRACE_LENGTH && whole(&bench->seen));
    assert_int_equal(bench->seen.at[0].usec, 7 * TRANSFER_USEC);
    assert_int_equal(bench->seen.reason, 42);
}

static void *keep_writing(void *userdata) {
    struct bench *bench = userdata;

    for (unsigned round = 0; round < 30000; round++) {
        put(bench, I2C_TRACE_DATA_MAX);
        if (round % 64 == 0)
            i2c_trace_keep(bench->trace, 1);
    }
    bench->done = true;
    return NULL;
}

static void another_thread_never_reads_a_torn_record(void **state) {
    struct bench *bench = *state;
    bool all_whole = true;
    pthread_t writer;

    assert_int_equal(pthread_create(&writer, NULL, keep_writing, bench), 0);
    do {
        i2c_trace_read_kept(bench->trace, &bench->seen);
        all_whole &= whole(&bench->seen);
        i2c_trace_read(bench->trace, &bench->seen);
        all_whole &= whole(&bench->seen);
    } while (!bench->done);
    pthread_join(writer, NULL);
    assert_true(all_whole);
}

#define BENCH_TEST(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void) {
    const struct CMUnitTest tests[] = {
        BENCH_TEST(it_records_what_was_sent_and_what_came_back),
        BENCH_TEST(a_transfer_shows_while_it_is_under_way),
        BENCH_TEST(the_oldest_give_way_but_not_in_the_copy_that_was_kept),
        BENCH_TEST(another_thread_never_reads_a_torn_record),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
