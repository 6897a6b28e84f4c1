#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "protocol/stream/token.h"
#include "tests/daemon/probes.h"

#define ONE "0123456789abcdef0123456789abcdef"
#define TWO "Zm9y+dGhlIGZlcnJ5/bWFuIHRvIGNyb3NzIQ=="
#define NAME "Zoë \U0001F6A2 東京"
#define MARK "\uFEFF"

static char cause[512];

static void assert_holds_both(const void *bytes, size_t size, const char *name)
{
    struct vkf_array tokens = {0};

    if (!vkf_tokens_parse(&tokens, bytes, size, cause, sizeof cause))
        vkf_fail("%s", cause);
    const struct vkf_token *items = tokens.items;
    assert_int_equal(tokens.count, 2);
    assert_string_equal(items[0].text, ONE);
    assert_string_equal(items[0].name, name);
    assert_string_equal(items[1].text, TWO);
    assert_string_equal(items[1].name, "");
    vkf_tokens_finish(&tokens);
}

static void assert_holds_both_in(const char *encoding, const char *text, const char *name)
{
    char encoded[2048];
    char *from = (char *)text;
    char *to = encoded;
    iconv_t converter = iconv_open(encoding, "UTF-8");

    assert_int_equal(iconv(converter, &from, &(size_t){strlen(text)}, &to, &(size_t){sizeof encoded}), 0);
    iconv_close(converter);
    assert_holds_both(encoded, (size_t)(to - encoded), name);
}

static void a_file_reads_the_same_however_it_was_saved(VKF_UNUSED void **state)
{
    static const char *const texts[] = {
        ONE " " NAME "\n" TWO "\n",
        ONE " " NAME "\n" TWO,
        MARK ONE "\t" NAME "\r\n" TWO "\r\n\x1a",
        ONE " " NAME "\r" TWO "\r",
        "\n \n\t" ONE "   Zoë \t \U0001F6A2 東京 \n\n# Bo has left\n  " TWO " \n\n",
        MARK ONE "\u00a0" NAME "\r\n" MARK "\u200b" TWO "\u00a0",
        "\"" ONE "\" " NAME "\r\n'" TWO "' \r\n",
    };

    for (size_t i = 0; i < VKF_COUNT(texts); i++) {
        for (const char *const *encoding = VKF_STRINGS("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE");
             *encoding; encoding++)
            assert_holds_both_in(*encoding, texts[i], NAME);
    }
}

static void a_name_in_a_code_page_or_too_long_costs_no_token(VKF_UNUSED void **state)
{
    assert_holds_both_in("CP1252", ONE " Zoë\r\n" TWO, "Zo\uFFFD");
    assert_holds_both_in("UTF-8", ONE " 東京東京東京東京東京東京東京東京東京東京x東京x\n" TWO,
                         "東京東京東京東京東京東京東京東京東京東京x");
}

static void many_tokens_keep_their_order(VKF_UNUSED void **state)
{
    enum { COUNT = 100, LINE = 33 };
    char text[COUNT * LINE + 1];
    struct vkf_array tokens = {0};

    for (int i = 0; i < COUNT; i++)
        snprintf(text + i * LINE, LINE + 1, "%032d\n", i);
    assert_true(vkf_tokens_parse(&tokens, text, strlen(text), cause, sizeof cause));
    assert_int_equal(tokens.count, COUNT);
    for (int i = 0; i < COUNT; i++)
        assert_int_equal(strtol(((struct vkf_token *)tokens.items)[i].text, NULL, 10), i);
    vkf_tokens_finish(&tokens);
}

static void a_bad_line_is_named_and_never_quoted(VKF_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"0123456789abcdef0123456789abcde", "line 1: the token is too short: it has 31 characters and needs 32"},
        {TWO "\r\n\r\nAda " ONE, "line 3: the token is too short: it has 3 characters"},
        {ONE "é", "line 1: the token has a character that is not printable ASCII"},
        {TWO " " ONE, "line 1: the name looks like a second token"},
        {ONE ONE ONE ONE ONE ONE ONE ONE "0", "line 1: the token has 257 characters and the limit is 256"},
    };

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_array tokens = {0};

        assert_false(vkf_tokens_parse(&tokens, cases[i][0], strlen(cases[i][0]), cause, sizeof cause));
        assert_int_equal(tokens.count, 0);
        vkf_assert_contains(cause, cases[i][1]);
        assert_null(strstr(cause, "0123456789"));
    }
}

static void an_endless_file_and_a_folder_are_refused(VKF_UNUSED void **state)
{
    struct vkf_array tokens = {0};

    assert_false(vkf_tokens_read(&tokens, "/dev/zero", cause, sizeof cause));
    vkf_assert_contains(cause, "larger than the limit");
    assert_false(vkf_tokens_read(&tokens, getenv("XDG_RUNTIME_DIR"), cause, sizeof cause));
    vkf_assert_contains(cause, "Is a directory");
}

#define TOKEN(...) (&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_COMMAND, "token", __VA_ARGS__)})

static struct vkf_token make_token(const char *name)
{
    char *path = vkf_rig_scratch_path("token");
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(TOKEN(path, "--name", name));
    struct vkf_array tokens = {0};
    struct stat status;

    assert_string_equal(outcome.out, "");
    assert_string_equal(outcome.err, "");
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & ALLPERMS, S_IRUSR | S_IWUSR);
    assert_true(vkf_tokens_read(&tokens, path, cause, sizeof cause));
    assert_int_equal(tokens.count, 1);

    const struct vkf_token token = *(struct vkf_token *)tokens.items;
    assert_int_equal(strspn(token.text, "0123456789abcdef"), 64);
    assert_string_equal(token.name, name);
    vkf_tokens_finish(&tokens);
    vkf_rig_outcome_finish(&outcome);
    free(path);
    return token;
}

static void the_command_makes_a_new_private_token_each_time(VKF_UNUSED void **state)
{
    const struct vkf_token made[] = {make_token(""), make_token(NAME)};

    assert_string_not_equal(made[0].text, made[1].text);
}

static void the_command_overwrites_nothing(VKF_UNUSED void **state)
{
    char *path = vkf_rig_scratch_path("token");

    vkf_rig_write_file(path, ONE, strlen(ONE));
    vkf_probe_assert_fails(TOKEN(path), 1, "exists");
    vkf_probe_assert_fails(TOKEN(path, "--name", "two\nlines"), 2, "on one line");
    vkf_probe_assert_fails(TOKEN("--name", "Ada"), 2, "name one file");

    char *content = vkf_rig_read_file(path, NULL);
    assert_string_equal(content, ONE);
    free(content);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_file_reads_the_same_however_it_was_saved),
        cmocka_unit_test(a_name_in_a_code_page_or_too_long_costs_no_token),
        cmocka_unit_test(many_tokens_keep_their_order),
        cmocka_unit_test(a_bad_line_is_named_and_never_quoted),
        cmocka_unit_test(an_endless_file_and_a_folder_are_refused),
        cmocka_unit_test(the_command_makes_a_new_private_token_each_time),
        cmocka_unit_test(the_command_overwrites_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
