#include "unit.h"
#include "util/macro.h"
#include "util/text.h"

static void escaping_leaves_nothing_that_a_terminal_or_d_bus_objects_to(void **state) {
    static const char *const cases[][2] = {
        {"moiré 480p", "moiré 480p"},
        {"\x1b[2J\n\x7f", "\\x1b[2J\\x0a\\x7f"},
        {"\xc2\x9b", "\\xc2\\x9b"},                   /* CSI in one character */
        {"\xff\xc3", "\\xff\\xc3"},                   /* invalid, and cut short */
        {"\xc0\xaf", "\\xc0\\xaf"},                   /* an overlong slash */
        {"\xed\xa0\x80", "\\xed\\xa0\\x80"},          /* a surrogate */
        {"\xef\xbf\xbe", "\\xef\\xbf\\xbe"},          /* a non-character */
        {"\xe2\x80\xa8", "\\xe2\\x80\\xa8"},          /* a line separator */
        {"\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80"}, /* beyond Unicode */
        {"\xf0\x9f\x93\xba", "\xf0\x9f\x93\xba"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_FREE char *escaped = text_escape(cases[i][0]);

        assert_string_equal(escaped, cases[i][1]);
        assert_int_equal(text_is_clean(cases[i][0], strlen(cases[i][0])),
                         strcmp(cases[i][0], cases[i][1]) == 0);
    }
}

static void newlines_can_be_kept(void **state) {
    AUTO_FREE char *escaped = text_escape_lines("a\nb\r");

    assert_string_equal(escaped, "a\nb\\x0d");
}

static void text_is_cut_between_characters(void **state) {
    char buffer[4];

    assert_string_equal(text_escape_into(buffer, sizeof(buffer), "abé"), "ab");
    assert_string_equal(text_escape_into(buffer, sizeof(buffer), "a\n"), "a");
    assert_string_equal(text_escape_into(buffer, sizeof(buffer), "aé"), "aé");
}

static const char *suggest(const char *word) {
    static const char *const names[] = {"v_size", "v_position", "h_position", "h_range_khz"};
    struct suggestion suggestion = {.word = word};

    for (size_t i = 0; i < COUNT_OF(names); i++)
        suggestion_offer(&suggestion, names[i]);
    return suggestion.best ? suggestion.best : "";
}

static void the_nearest_name_is_suggested_and_a_far_one_is_not(void **state) {
    assert_string_equal(suggest("v_szie"), "v_size");
    assert_string_equal(suggest("V-SIZE"), "v_size");
    assert_string_equal(suggest("hposition"), "h_position");
    assert_string_equal(suggest("h_range"), "h_range_khz");
    assert_string_equal(suggest("brightness"), "");
    assert_string_equal(suggest(""), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(escaping_leaves_nothing_that_a_terminal_or_d_bus_objects_to),
        cmocka_unit_test(newlines_can_be_kept),
        cmocka_unit_test(text_is_cut_between_characters),
        cmocka_unit_test(the_nearest_name_is_suggested_and_a_far_one_is_not),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
