/* The text of the state. A key that an older release would not know needs a new version. */
#pragma once

#include "adjustments/state.h"
#include "config/document.h"

/* Owns the foreign values that adjustments point to, so that those can be copied freely. */
struct foreign_pool {
    struct foreign **items;
    size_t count, capacity;
};

void foreign_pool_clear(struct foreign_pool *pool);

/* Faults go to the document's diagnostics. */
struct state_reader {
    struct document *document;
    const struct board *board;
    struct foreign_pool *foreign;
};

/* Reads version 2 too, which is a part of version 3. */
void state_read(const struct state_reader *reader, struct state *ret);

/* Without the checksum; NULL without memory. */
char *state_format(const struct board *board, const struct state *state);

/* The parts that version 1 has too. Its adjustments may have the key "except" as well. */
void state_read_adjustments(const struct state_reader *reader, const config_setting_t *list,
                            struct adjustments *ret);
void state_read_calibration(const struct state_reader *reader, const config_setting_t *group,
                            struct calibration *ret);
bool state_read_id(struct document *document, const config_setting_t *node, char id[DIGEST_SIZE]);
