/* Files as people save them, and the traps in libconfig. */
#include "config/digest.h"
#include "config/lexer.h"
#include "config/literal.h"
#include "unit.h"
#include "util/text.h"

#define CLEAN "version = 1;\nname = \"a b\";\nrange = [ 15.0, 50.0 ];\nsize = 60;\n"

struct outcome {
    char digest[DIGEST_SIZE], faults[1024];
    bool too_large;
    int size;
};

static struct outcome parse_bytes(const char *data, size_t size) {
    AUTO_DIAGNOSTICS struct diagnostics faults = {0};
    AUTO_DOCUMENT struct document document = {"f", &faults};
    struct outcome outcome = {0};

    if (document_parse(&document, data, size, FILE_SIZE_MAX) == 0) {
        document_int(&document, node_member(document.root, "size"), 0, 127, &outcome.size);
        document_digest(&document, outcome.digest);
    }

    AUTO_FREE char *text = diagnostics_join(&faults);

    snprintf(outcome.faults, sizeof(outcome.faults), "%s", text ? text : "");
    outcome.too_large = faults.too_large;
    return outcome;
}

static struct outcome parse(const char *text) {
    return parse_bytes(text, strlen(text));
}

static void assert_like_clean(struct outcome outcome) {
    struct outcome clean = parse(CLEAN);

    assert_string_equal(outcome.faults, "");
    assert_string_equal(outcome.digest, clean.digest);
    assert_int_equal(outcome.size, 60);
}

static void harmless_differences_give_the_same_result(void **state) {
    static const char *const texts[] = {
        "\xef\xbb\xbf" CLEAN,
        "# caf\xe9 \x93x\x94\n" CLEAN "/* \xb0 \" */ // \"\n",
        CLEAN "# no final newline",
        CLEAN "\x1a",
        CLEAN "/* see profiles.d/*.conf */",
        "version = 1;\r\nname = \"a b\";\r\nrange = [ 15.0, 50.0 ];\r\nsize = 60;\r\n",
        "# c\rversion = 1;\rname = \"a b\";\rrange = [ 15.0, 50.0 ];\rsize = 60;",
        "version\xc2\xa0= 1;\xa0name = \"a\xc2\xa0"
        "b\"; range=[15.0,50.0];\xe2\x80\x8bsize = 60;",
        "version = 1.0; name = \" a b \"; range = [ 15, 50.0, ]; size = 60.0;",
        "VERSION = 1; Name = \"A B\"; RANGE = ( 1.5E1, 50. ); SIZE = 0X3C;",
        "version : 1, name = \"\\x61 b\" range = [ +15, 50L ];; size = 060",
    };

    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_like_clean(parse(texts[i]));
}

static void utf_16_and_32_are_read_with_or_without_a_mark(void **state) {
    static const uint16_t text[] = u"\xfeff# \U0001f4fa\r\n" CLEAN;

    for (int form = 0; form < 8; form++) {
        size_t width = form & 1 ? 4 : 2, size = 0;
        char data[4 * COUNT_OF(text)] = {0};

        for (size_t i = form >> 2; text[i]; i++, size += width) {
            data[size + (form & 2 ? width - 1 : 0)] = (char)(text[i] & 0xff);
            data[size + (form & 2 ? width - 2 : 1)] = (char)(text[i] >> 8);
        }
        assert_like_clean(parse_bytes(data, size));
        assert_contains(parse_bytes(data, size - 1).faults, "damaged");
    }
}

static void the_digest_follows_the_content_and_never_changes(void **state) {
    assert_string_equal(parse(CLEAN).digest, "f39f49f9d5b214b5");
    assert_string_not_equal(parse("a = (1, (2));").digest, parse("a = ((1), 2);").digest);
    assert_string_not_equal(parse("a = 1;").digest, parse("a = \"1\";").digest);
    assert_string_not_equal(parse("a = 1;").digest, parse("b = 1;").digest);
}

static void each_trap_is_refused_with_its_line_and_cause(void **state) {
    static const char *const cases[][2] = {
        {"size = 4294967360;", "the number 4294967360 is too large"},
        {"size = 0x100000048;", "too large"},
        {"size = 4294967297L;", "too large"},
        {"size = -99999999999999999999999;", "too large"},
        {"size = 1e999;", "too large"},
        {"size = .;", ". is not a number"},
        {"size = 1.2.3;", "not a number"},
        {"size = 0x1p3;", "not a number"},
        {"size = 70.5;", "size = 70.5 is not a whole number; use 70 or 71"},
        {"size = 128;", "size = 128 is out of range; use 0 to 127"},
        {"size = \"70\";", "size must be a number, without quotes"},
        {"size = 18,432;", "18,432 has a decimal comma; write 18.432"},
        {"a = \xe2\x80\x9cx\xe2\x80\x9d;", "curly quotes"},
        {"a = \x93x\x94;", "curly quotes"},
        {"a = \"x\xe2\x80\x9d;", "not curly quotes"},
        {"a = 'x';", "single quotes"},
        {"a = ta1318;", "text needs quotes, as in \"ta1318\""},
        {"a = 480p;", "text needs quotes, as in \"480p\""},
        {"/* size = 1;\nb = 2;\n", "this comment is not closed"},
        {"/* size = 1;\nb = 2; /* another */\n", "this comment is not closed"},
        {"a = \"x;\nb = \"y\";", "this string is not closed"},
        {"a = \"x\\", "this string is not closed"},
        {"a = 1; \"\nb = 2;", "expected a key, but found a quote"},
        {"a = \"\\xff\";", "not UTF-8"},
        {"a = \"caf\xe9\";", "save the file as UTF-8"},
        {"a = \"\\x00\";", "control character"},
        {"a = \"\x1b[31m\";", "\"\\x1b[31m\" has a control character"},
        {"@include \"/\"", "@include is not supported"},
        {"480p = { };", "a key cannot start with a digit"},
        {"true = 1;", "cannot be a key"},
        {"VERSION = 2;", "\"VERSION\" is already set on line 1"},
        {"a = {\nb = 1;\n", "the bracket on this line is not closed; end it with \"}\""},
        {"a = [ 1 );", "needs \"]\""},
        {"a = ( {} {} );", "expected a comma"},
        {"a = ;", "expected a value"},
        {"a 1;", "expected \"=\""},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[128];

        snprintf(text, sizeof(text), "version = 1; /*\r\n*/\r%s", cases[i][0]);

        struct outcome outcome = parse(text);

        assert_contains(outcome.faults, cases[i][1]);
        assert_memory_equal(outcome.faults, "f:3: ", 5);
        assert_true(text_is_clean(outcome.faults, strlen(outcome.faults)));
    }
}

static void a_nul_does_not_end_the_file_silently(void **state) {
    assert_contains(parse_bytes("a = 1;\n\0b = 2;", 14).faults, "f:2: a NUL byte");
}

static void bad_values_do_not_hide_later_faults(void **state) {
    assert_string_equal(parse("a = 1e99;\nb = 1,5;\nsize = 200;").faults,
                        "f:1: the number 1e99 is too large\n"
                        "f:2: 1,5 has a decimal comma; write 1.5\n"
                        "f:3: size = 200 is out of range; use 0 to 127");
}

/* `item` is a format that may use the item's number. */
static struct outcome parse_many(const char *head, const char *item, int count, const char *tail) {
    CLEANUP(text_stream_clear) struct text_stream out = {0};

    assert_int_equal(text_stream_open(&out), 0);
    fputs(head, out.file);
    for (int i = 0; i < count; i++)
        fprintf(out.file, item, i);
    fputs(tail, out.file);

    AUTO_FREE char *text = text_stream_take(&out);

    return parse(text);
}

static void limits_are_stated_and_exact(void **state) {
    assert_string_equal(parse_many("", "k%d=1;", GROUP_KEYS_MAX, "").faults, "");
    assert_contains(parse_many("", "k%d=1;", 40000, "").faults, "limit of 128 keys");
    assert_string_equal(parse_many("a=", "(", NESTING_MAX, "))))))))").faults, "");
    assert_contains(parse_many("a=", "(", 500000, "").faults, "limit of 8 levels");
    assert_contains(parse_many("a=(", "1,", 400000, ")").faults, "limit of 104857 values");
    assert_string_equal(parse_many("a=\"", "x", STRING_LENGTH_MAX, "\"").faults, "");
    assert_contains(parse_many("a=\"", "é", 512, "\"").faults, "limit of 1023 bytes");
    assert_string_equal(parse_many("", " ", FILE_SIZE_MAX, "").faults, "");
    assert_contains(parse_many("", " ", FILE_SIZE_MAX + 1, "").faults, "limit of 1 MiB");
    assert_true(parse_many("", " ", FILE_SIZE_MAX + 1, "").too_large);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(harmless_differences_give_the_same_result),
        cmocka_unit_test(utf_16_and_32_are_read_with_or_without_a_mark),
        cmocka_unit_test(the_digest_follows_the_content_and_never_changes),
        cmocka_unit_test(each_trap_is_refused_with_its_line_and_cause),
        cmocka_unit_test(a_nul_does_not_end_the_file_silently),
        cmocka_unit_test(bad_values_do_not_hide_later_faults),
        cmocka_unit_test(limits_are_stated_and_exact),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
