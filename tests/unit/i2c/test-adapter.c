/* Finding adapters in a sysfs tree. tests/daemon/test_i2c_dev.py covers the device nodes. */
#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "unit.h"

#include "i2c/adapter.h"

#define TINY_USB(device) "i2c-tiny-usb at bus 001 device " device

struct tree {
    char root[64];
    struct i2c_known_adapter known;
    struct error error;
};

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *where) {
    return remove(path);
}

static int setup(void **state) {
    struct tree *tree = *state = calloc(1, sizeof(*tree));

    if (!tree)
        return -1;
    *tree = (struct tree){.root = "/tmp/rasterd-sysfs-XXXXXX"};
    return mkdtemp(tree->root) ? chdir(tree->root) + mkdir("class", 0700) : -1;
}

static int teardown(void **state) {
    AUTO_FREE struct tree *tree = *state;

    error_clear(&tree->error);
    return nftw(tree->root, remove_one, 8, FTW_DEPTH | FTW_PHYS);
}

/* Makes the folders on the way to it too. */
static void put_file(const char *folder, const char *name, const void *data, size_t size) {
    char path[PATH_MAX];

    snprintf(path, sizeof(path), "%s/%s", folder, name);
    for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
        *slash = '\0';
        assert_true(mkdir(path, 0700) == 0 || errno == EEXIST);
    }

    FILE *file = fopen(path, "we");
    assert_non_null(file);
    assert_int_equal(fwrite(data, size, 1, file), 1);
    assert_int_equal(fclose(file), 0);
}

static void plug(unsigned number, const char *port, const char *name) {
    char folder[256], path[PATH_MAX], entry[32], line[I2C_NAME_MAX];

    snprintf(folder, sizeof(folder), "devices/%s/i2c-%u/i2c-dev/i2c-%u", port, number, number);
    snprintf(line, sizeof(line), "%s\n", name);
    put_file(folder, "name", line, strlen(line));
    put_file(folder, "../../name", line, strlen(line));

    snprintf(path, sizeof(path), "../%s", folder);
    snprintf(entry, sizeof(entry), "class/i2c-%u", number);
    assert_int_equal(symlink(path, entry), 0);
}

/* `parent_port` and `parent` are as they were given to plug(). */
static void plug_channel(unsigned number, const char *parent_port, unsigned parent,
                         unsigned address, unsigned channel) {
    char port[128], name[I2C_NAME_MAX], mux[32], link[PATH_MAX];

    snprintf(port, sizeof(port), "%s/i2c-%u", parent_port, parent);
    snprintf(name, sizeof(name), "i2c-%u-mux (chan_id %u)", parent, channel);
    plug(number, port, name);
    snprintf(mux, sizeof(mux), "../%u-%04x", parent, address);
    snprintf(link, sizeof(link), "devices/%s/i2c-%u/mux_device", port, number);
    assert_int_equal(symlink(mux, link), 0);
}

static void unplug(unsigned number) {
    char entry[32];

    snprintf(entry, sizeof(entry), "class/i2c-%u", number);
    assert_int_equal(unlink(entry), 0);
}

static void use(struct tree *tree, unsigned number) {
    assert_int_equal(i2c_adapter_read("class", number, &tree->known.adapter), 0);
    i2c_adapter_note_twins("class", &tree->known);
}

/* As the transport does when it notices. */
static void lose(struct tree *tree) {
    unplug(tree->known.adapter.number);
    i2c_adapter_note_twins("class", &tree->known);
}

/* These two return the adapter's number, or the error. */
static int find(struct tree *tree, const char *name) {
    struct i2c_adapter found;
    int r = i2c_adapter_find("class", name, &found, &tree->error);

    return r < 0 ? r : (int)found.number;
}

static int find_again(struct tree *tree) {
    struct i2c_adapter found;
    int r = i2c_adapter_find_again("class", &tree->known, &found, &tree->error);

    return r < 0 ? r : (int)found.number;
}

static const char *message(const struct tree *tree) {
    return error_text(&tree->error);
}

static void a_name_must_match_whole(void **state) {
    plug(1, "soc/a", "bcm2835 (i2c@7e804000)");
    plug(10, "soc/b", "bcm2835 (i2c@7e205000)");
    assert_int_equal(find(*state, "bcm2835 (i2c@7e205000)"), 10);
    assert_int_equal(find(*state, "bcm2835"), -ENODEV);
    assert_contains(message(*state), "/dev/i2c-1 \"bcm2835 (i2c@7e804000)\", /dev/i2c-10 ");
}

static void a_usb_name_may_leave_out_the_part_that_changes(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    assert_int_equal(find(*state, "i2c-tiny-usb"), 3);
    assert_int_equal(find(*state, TINY_USB("005")), 3);
    assert_int_equal(find(*state, TINY_USB("004")), -ENODEV);
}

static void a_shared_name_is_refused_with_a_list(void **state) {
    plug(10, "pci/a", "DesignWare");
    plug(2, "pci/b", "DesignWare");
    plug(5, "pci/c", "other");
    assert_int_equal(find(*state, "DesignWare"), -ENOTUNIQ);
    assert_contains(message(*state), ": /dev/i2c-2 \"DesignWare\", /dev/i2c-10 \"DesignWare\".");
}

static void a_long_list_is_cut_short(void **state) {
    for (unsigned number = 0; number < 100; number++)
        plug(number, "mux", "a channel of a large multiplexer");
    assert_int_equal(find(*state, "none of these"), -ENODEV);
    assert_contains(message(*state), "correct `adapter`");
}

static void without_the_module_nothing_is_present(void **state) {
    assert_int_equal(rmdir("class"), 0);
    assert_int_equal(find(*state, "any"), -ENODEV);
    assert_contains(message(*state), "present: none");
    assert_contains(message(*state), "modprobe i2c-dev");
}

static void it_is_found_again_under_another_number_and_port(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    use(*state, 3);
    lose(*state);
    plug(3, "gpu", "HDMI DDC");
    assert_int_equal(find_again(*state), -ENODEV);
    assert_contains(message(*state), "\"i2c-tiny-usb\" has gone");
    plug(4, "usb1/1-2", TINY_USB("006"));
    assert_int_equal(find_again(*state), 4);
}

static void a_twin_is_never_taken_for_it(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    plug(4, "usb1/1-2", TINY_USB("006"));
    use(*state, 3);
    lose(*state);
    unplug(4);
    plug(3, "usb1/1-2", TINY_USB("007"));
    assert_int_equal(find_again(*state), -ENODEV);
    assert_contains(message(*state), "where it was");
    plug(4, "usb1/1-1", TINY_USB("008"));
    assert_int_equal(find_again(*state), 4);
}

static void a_twin_that_came_later_is_not_taken_either(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    use(*state, 3);
    plug(4, "usb1/1-2", TINY_USB("006"));
    lose(*state);
    assert_int_equal(find_again(*state), -ENODEV);
}

static void twins_on_one_port_are_told_by_number(void **state) {
    plug(3, "usb1/1-1", "two-channel bridge");
    plug(4, "usb1/1-1", "two-channel bridge");
    use(*state, 4);
    lose(*state);
    assert_int_equal(find_again(*state), -ENODEV);
    plug(4, "usb1/1-1", "two-channel bridge");
    assert_int_equal(find_again(*state), 4);
}

static void a_hid_bridge_keeps_its_port(void **state) {
    plug(3, "usb1/1-1/0003:10C4:EA90.0001", "CP2112 SMBus Bridge on hidraw0");
    plug(4, "usb1/1-2/0003:10C4:EA90.0002", "CP2112 SMBus Bridge on hidraw1");
    use(*state, 3);
    lose(*state);
    plug(5, "usb1/1-1/0003:10C4:EA90.0003", "CP2112 SMBus Bridge on hidraw2");
    assert_int_equal(find_again(*state), 5);
}

static void two_newcomers_are_not_guessed_between(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    use(*state, 3);
    lose(*state);
    plug(4, "usb1/1-2", TINY_USB("006"));
    plug(5, "usb1/1-3", TINY_USB("007"));
    assert_int_equal(find_again(*state), -ENOTUNIQ);
    assert_contains(message(*state), "/dev/i2c-5");
}

static void a_channel_is_found_again_when_its_parent_has_another_number(void **state) {
    plug(3, "usb1/1-1", TINY_USB("005"));
    plug_channel(4, "usb1/1-1", 3, 0x70, 2);
    use(*state, 4);
    unplug(3);
    lose(*state);

    /* Another multiplexer now has the very name and number that ours had. */
    plug(3, "gpu", "HDMI DDC");
    plug_channel(4, "gpu", 3, 0x70, 2);
    plug(5, "usb1/1-1", TINY_USB("006"));
    plug_channel(6, "usb1/1-1", 5, 0x70, 1);
    plug_channel(7, "usb1/1-1", 5, 0x71, 2);
    assert_int_equal(find_again(*state), -ENODEV);
    plug_channel(8, "usb1/1-1", 5, 0x70, 2);
    assert_int_equal(find_again(*state), 8);
}

static void a_channel_is_told_from_its_twin_by_its_parents_port(void **state) {
    plug(3, "usb1/1-1/0003:10C4:EA90.0001", "CP2112 SMBus Bridge on hidraw0");
    plug_channel(4, "usb1/1-1/0003:10C4:EA90.0001", 3, 0x70, 0);
    plug(5, "usb1/1-2/0003:10C4:EA90.0002", "CP2112 SMBus Bridge on hidraw1");
    plug_channel(6, "usb1/1-2/0003:10C4:EA90.0002", 5, 0x70, 0);
    use(*state, 4);
    unplug(3);
    lose(*state);
    assert_int_equal(find_again(*state), -ENODEV);
    plug(7, "usb1/1-1/0003:10C4:EA90.0003", "CP2112 SMBus Bridge on hidraw0");
    plug_channel(8, "usb1/1-1/0003:10C4:EA90.0003", 7, 0x70, 0);
    assert_int_equal(find_again(*state), 8);
}

static void a_channel_has_a_name_that_outlasts_a_boot(void **state) {
    plug(5, "usb1/1-1", TINY_USB("006"));
    plug_channel(6, "usb1/1-1", 5, 0x70, 2);
    plug_channel(7, "usb1/1-1/i2c-5", 6, 0x74, 11);
    assert_int_equal(find(*state, "i2c-5-mux (chan_id 2)"), 6);
    assert_int_equal(find(*state, "i2c-3-mux (chan_id 2)"), -ENODEV);
    assert_contains(message(*state), "/dev/i2c-6 \"i2c-tiny-usb, mux 0x70 channel 2\"");
    assert_int_equal(find(*state, "i2c-tiny-usb, mux 0x70 channel 2"), 6);
    assert_int_equal(find(*state, "i2c-tiny-usb, mux 0x70 channel 2, mux 0x74 channel 11"), 7);
}

static unsigned clock_hz(unsigned number) {
    struct i2c_adapter adapter;

    assert_int_equal(i2c_adapter_read("class", number, &adapter), 0);
    return adapter.clock_hz;
}

static void the_clock_is_known_from_a_device_tree_or_a_drivers_habit(void **state) {
    plug(1, "soc/a", "bcm2835 (i2c@7e804000)");
    put_file("devices/soc/a/i2c-1", "of_node/clock-frequency", "\x00\x0f\x42\x40", 4);
    plug_channel(2, "soc/a", 1, 0x70, 0);
    plug(3, "usb1/1-1", "MCP2221 usb-i2c bridge on hidraw0");
    plug(4, "usb1/1-2", "MCP2221 usb-i2c bridge");
    plug(5, "usb1/1-3", TINY_USB("005"));
    assert_int_equal(clock_hz(1), 1000000);
    assert_int_equal(clock_hz(2), 1000000);
    assert_int_equal(clock_hz(3), 400000);
    assert_int_equal(clock_hz(4), 400000);
    assert_int_equal(clock_hz(5), 0);
}

static void put_node(const char *adapter, const char *name, const char *data, size_t size) {
    char folder[128];

    snprintf(folder, sizeof(folder), "devices/soc/%s/of_node", adapter);
    put_file(folder, name, data, size);
}

static void a_bit_banged_bus_has_its_clock_from_its_delay(void **state) {
    plug(3, "soc/a", "300000002.i2c");
    put_node("a/i2c-3", "i2c-gpio,delay-us", "\0\0\0\2", 4);
    plug(4, "soc/b", "400000002.i2c");
    put_node("b/i2c-4", "i2c-gpio,delay-us", "\0\0\0\5", 4);
    put_node("b/i2c-4", "clock-frequency", "\x00\x0f\x42\x40", 4); /* its driver ignores this */
    plug(5, "soc/c", "500000002.i2c");
    put_node("c/i2c-5", "i2c-gpio,delay-us", "\0\0\0\0", 4);
    assert_int_equal(clock_hz(3), 250000);
    assert_int_equal(clock_hz(4), 100000);
    assert_int_equal(clock_hz(5), 0);
}

static void a_pi_5s_adapter_is_fast_unless_its_device_tree_says_otherwise(void **state) {
    for (unsigned number = 1; number <= 3; number++)
        plug(number, "soc/rp1", "Synopsys DesignWare I2C adapter");
    put_node("rp1/i2c-1", "clock-frequency", "\x00\x01\x86\xa0", 4);
    put_node("rp1/i2c-2", "compatible", "snps,designware-i2c", 20);
    assert_int_equal(clock_hz(1), 100000);
    assert_int_equal(clock_hz(2), 400000);
    assert_int_equal(clock_hz(3), 0); /* on a PC, ACPI decides */
}

#define TREE_TEST(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void) {
    const struct CMUnitTest tests[] = {
        TREE_TEST(a_name_must_match_whole),
        TREE_TEST(a_usb_name_may_leave_out_the_part_that_changes),
        TREE_TEST(a_shared_name_is_refused_with_a_list),
        TREE_TEST(a_long_list_is_cut_short),
        TREE_TEST(without_the_module_nothing_is_present),
        TREE_TEST(it_is_found_again_under_another_number_and_port),
        TREE_TEST(a_twin_is_never_taken_for_it),
        TREE_TEST(a_twin_that_came_later_is_not_taken_either),
        TREE_TEST(twins_on_one_port_are_told_by_number),
        TREE_TEST(a_hid_bridge_keeps_its_port),
        TREE_TEST(two_newcomers_are_not_guessed_between),
        TREE_TEST(a_channel_is_found_again_when_its_parent_has_another_number),
        TREE_TEST(a_channel_is_told_from_its_twin_by_its_parents_port),
        TREE_TEST(a_channel_has_a_name_that_outlasts_a_boot),
        TREE_TEST(the_clock_is_known_from_a_device_tree_or_a_drivers_habit),
        TREE_TEST(a_bit_banged_bus_has_its_clock_from_its_delay),
        TREE_TEST(a_pi_5s_adapter_is_fast_unless_its_device_tree_says_otherwise),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
