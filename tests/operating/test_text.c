#include <cJSON.h>
#include <string.h>

#include "protocol/support/text.h"
#include "tests/support/check.h"
#include "tests/support/random.h"

enum { LONGEST = 64, ROUNDS = 5000 };

static void a_line_keeps_letters_and_escapes_what_could_act(VKF_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"Zo\xc3\xab \xe6\x97\xa5 \xf0\x9f\x9a\xa2 \xef\xbf\xbd",
         "Zo\xc3\xab \xe6\x97\xa5 \xf0\x9f\x9a\xa2 \xef\xbf\xbd"},
        {"a\nb\x1b[2J\x7f", "a\\x0ab\\x1b[2J\\x7f"},
        {"\xc2\x9b \xe2\x80\xa8", "\\xc2\\x9b \\xe2\\x80\\xa8"},
        {"caf\xe9 \xc0\xaf \xed\xa0\x80 \xe6\x97", "caf\\xe9 \\xc0\\xaf \\xed\\xa0\\x80 \\xe6\\x97"},
    };
    char line[VKF_ESCAPED_SIZE(LONGEST)];

    for (size_t i = 0; i < VKF_COUNT(cases); i++)
        assert_string_equal(vkf_text_for_line(line, sizeof line, cases[i][0]), cases[i][1]);
}

static void a_short_buffer_cuts_between_characters(VKF_UNUSED void **state)
{
    char out[7];

    assert_string_equal(vkf_text_for_line(out, sizeof out, "abcd\xe6\x97\xa5"), "abcd");
    assert_string_equal(vkf_text_for_line(out, sizeof out, "abc\n"), "abc");
    assert_string_equal(vkf_text_for_json(out, sizeof out, "abc\""), "\"abc\"");
    assert_string_equal(vkf_text_for_json(out, sizeof out, "abcdef"), "\"abcd\"");
}

static void json_gives_ascii_back_and_any_bytes_stay_one_string(VKF_UNUSED void **state)
{
    struct vkf_random random;

    vkf_random_init(&random, 7);
    for (unsigned round = 0; round < ROUNDS; round++) {
        const bool is_ascii = round % 2;
        char text[LONGEST + 1] = "";
        char quoted[VKF_ESCAPED_SIZE(LONGEST)];

        for (size_t i = 0; i < LONGEST; i++)
            text[i] = (char)(1 + vkf_random_below(&random, is_ascii ? 127 : 255));
        cJSON *parsed = cJSON_ParseWithOpts(vkf_text_for_json(quoted, sizeof quoted, text), NULL, true);
        assert_true(cJSON_IsString(parsed));
        assert_null(strpbrk(quoted, "\n\r\x1b\xff"));
        if (is_ascii)
            assert_string_equal(parsed->valuestring, text);
        cJSON_Delete(parsed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_keeps_letters_and_escapes_what_could_act),
        cmocka_unit_test(a_short_buffer_cuts_between_characters),
        cmocka_unit_test(json_gives_ascii_back_and_any_bytes_stay_one_string),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
