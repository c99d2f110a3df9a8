/* A unit in a temporary folder, which is the current one: stock/, site/, site2/ and state/. */
#pragma once

#include <errno.h>

#include "board/control-values.h"
#include "deploy/deploy.h"
#include "deploy/export.h"
#include "settings/manage.h"
#include "settings/snapshot.h"
#include "storage/lockout.h"
#include "unit.h"

struct rig {
    char folder[256];
    struct board board; /* the simulated one, unless a test changes it */
    struct settings *settings;
    struct error error;
    struct deploy_report report;
    char text[8192];
};

int rig_setup(void **state);
int rig_teardown(void **state);

#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)

#define PROFILES(list) "version = 1;\nprofiles = (\n" list "\n);\n"
#define PROFILE(name, match, controls) \
    "{ name = \"" name "\"; match = { " match " }; controls = { " controls " }; }"
#define FORMAT(name) "format = \"" name "\";"
/* A profile that is named after its format. */
#define FOR(format, controls) PROFILE(format, FORMAT(format), controls)

void put_file(const char *path, const char *text);
char *get_file(const char *path); /* the caller frees it; NULL if there is none */
void remove_tree(const char *path);
void copy_state(const char *path);                  /* makes state/ a copy of that folder */
void put_state(const char *name, const char *text); /* in state/, with its checksum */

/* A count of repetitions, scaled by the percentage in RASTERD_TEST_EFFORT. At least 1. */
unsigned effort(unsigned count);

/* A seeded number below `count`. */
unsigned pick(unsigned *seed, unsigned count);
#define PICK(seed, array) ((array)[pick(seed, COUNT_OF(array))])

void use_board(struct rig *rig, const char *chips);
/* Sync and deflection, with this machine on HD3, and a chip that has these controls. */
void use_chassis(struct rig *rig, const char *controls, const char *rest);
#define DESCRIBED(name, number, rest) \
    "{ name = \"" name "\"; register = " #number "; default = 0; " rest " }"
/* The same with fit, and no described chip. */
void use_cabinet(struct rig *rig, const char *rest);
void use_band(struct rig *rig); /* B+ up to 45 below 20 kHz */
/* Starts, or starts again, as the daemon would. */
void start(struct rig *rig);
void start_with_site(struct rig *rig, const char *text);
void start_on_stock(struct rig *rig, const char *site); /* with the real stock profiles */
void reload_with_site(struct rig *rig, const char *text);
const char *warnings(struct rig *rig); /* one a line */

/* On HD3. */
struct source named(const char *format);
struct source on_input(const char *format, enum input input);
struct source unlisted(const char *name, double h_hz, double v_hz);
struct source announced(const char *format, struct mode mode);
struct source decoded(const char *format, enum color_system color_system);

/* These read the current snapshot. What they point to lasts until the settings change. */
struct format_list formats_of(struct settings *settings);
bool profile_at(struct settings *settings, size_t index, const struct source *source,
                struct profile_info *ret);
bool matches_polarity(struct rig *rig, const struct format *format);
void resolve_in(struct settings *settings, enum channel channel, const struct source *source,
                struct resolution *ret);
/* A source of a format that the unit lists. */
struct source listed(struct rig *rig, const char *format);

/* A second unit on the same board, with the stock profiles and no state, given an export. */
struct settings *clone_of(struct rig *rig, bool whole_unit);

struct resolution resolve(struct rig *rig, enum channel channel, struct source source);
int value_of(struct rig *rig, struct source source, const char *control);
enum origin origin_of(struct rig *rig, struct source source, const char *control);
const char *profile_of(struct rig *rig, struct source source);

/* These take the source as that of both channels. */
void adjust(struct rig *rig, struct source source, const char *control, int code);
int save(struct rig *rig, struct source source, enum scope scope);
void calibrate(struct rig *rig, struct source source, const char *control,
               int code); /* both at once */
int select_profile(struct rig *rig, struct source source, const char *name);

int deploy(struct rig *rig, const char *text, struct deploy_options options);

int roll_back(struct rig *rig);

#define CLEARING ((struct deploy_options){.clear_adjustments = true})
#define DRY_RUN ((struct deploy_options){.dry_run = true})
#define UNCONFIRMED ((struct deploy_options){.needs_confirm = true})
#define PLAIN ((struct deploy_options){0})

#define assert_ok(rig, call)                                      \
    do {                                                          \
        if ((call) < 0)                                           \
            fail_msg("%s: %s", #call, error_text(&(rig)->error)); \
    } while (0)

#define assert_refused(rig, call, error_kind, part)       \
    do {                                                  \
        assert_true((call) < 0);                          \
        assert_contains(error_text(&(rig)->error), part); \
        assert_int_equal((rig)->error.kind, error_kind);  \
    } while (0)

/* Counts calls of one kind. From call number `fail_from` on, counted from 1, `failures` fail. */
struct saboteur {
    unsigned calls, fail_from, failures;
    int error;
};

extern struct saboteur disk_calls;  /* write, fsync and rename */
extern struct saboteur allocations; /* of our own code */
