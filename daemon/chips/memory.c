#include "chips/memory.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "i2c/transfer.h"
#include "util/progress.h"

/* Failed reads, and passes that differ, before an attempt is given up. */
#define FAILURES_MAX 3

static void end_attempt(struct memory_reader *reader, enum memory_state state) {
    reader->image.state = state;
    reader->pass = reader->offset = reader->failures = 0;
}

void memory_forget(struct memory_reader *reader) {
    reader->image = (struct memory_image){0};
    end_attempt(reader, MEMORY_UNREAD);
}

/* Returns whether it was one too many. */
static bool count_failure(struct memory_reader *reader, const char *cause) {
    if (++reader->failures < FAILURES_MAX)
        return false;
    snprintf(reader->image.remark, sizeof(reader->image.remark),
             "The EEPROM at 0x%02x cannot be read (%s). Check SDA, SCL and their ground, or try a "
             "slower bus.",
             reader->memory->address, cause);
    end_attempt(reader, MEMORY_UNREADABLE);
    return true;
}

bool memory_read_next(struct memory_reader *reader, struct i2c_bus *bus) {
    const struct factory_memory *memory = reader->memory;
    struct memory_image *image = &reader->image;
    size_t size = MIN(memory->read_size, memory->size - reader->offset);
    int r;

    assert(memory->size <= MEMORY_SIZE_MAX);
    r = i2c_fetch(bus, memory->address, reader->offset,
                  reader->passes[reader->pass] + reader->offset, size);
    progress_tick();
    if (r < 0)
        return count_failure(reader, i2c_strerror(r));

    reader->offset += size;
    if (reader->offset < memory->size)
        return false;
    reader->offset = 0;
    if (++reader->pass < COUNT_OF(reader->passes))
        return false;
    reader->pass = 0;
    if (memcmp(reader->passes[0], reader->passes[1], memory->size) != 0)
        return count_failure(reader, "no two readings are the same");

    memcpy(image->bytes, reader->passes[0], memory->size);
    end_attempt(reader, memory->judge(image->bytes, image->remark) ? MEMORY_GOOD : MEMORY_REFUSED);
    return true;
}
