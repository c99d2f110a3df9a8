/* A unit in a temporary folder, which is the current one: stock/, site/, site2/ and state/. */
#pragma once

#include <errno.h>

#include "board/control-values.h"
#include "settings/deploy.h"
#include "settings/lockout.h"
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

void use_board(struct rig *rig, const char *chips);
/* Starts, or starts again, as the daemon would. */
void start(struct rig *rig);
void start_with_site(struct rig *rig, const char *text);
void reload_with_site(struct rig *rig, const char *text);
const char *warnings(struct rig *rig); /* one a line */

/* On HD3. */
struct source named(const char *format);
struct source on_input(const char *format, enum input input);
struct source unlisted(const char *name, double h_hz, double v_hz);
struct source decoded(const char *format, enum color_system color_system);

struct resolution resolve(struct rig *rig, enum channel channel, struct source source);
int value_of(struct rig *rig, struct source source, const char *control);
enum origin origin_of(struct rig *rig, struct source source, const char *control);
const char *profile_of(struct rig *rig, struct source source);

/* These take the source as that of both channels. */
void adjust(struct rig *rig, struct source source, const char *control, int code);
int save(struct rig *rig, struct source source, enum scope scope);
void trim(struct rig *rig, struct source source, const char *control, int code); /* both at once */
int select_profile(struct rig *rig, struct source source, const char *name);

int deploy(struct rig *rig, const char *text, struct deploy_options options);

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
