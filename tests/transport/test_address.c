#include <stdio.h>
#include <string.h>

#include "protocol/transport/address.h"
#include "tests/support/check.h"
#include "tests/support/random.h"

static struct vkf_address parse(const char *text)
{
    struct vkf_address address;
    char cause[VKF_CAUSE_SIZE];

    if (!vkf_address_parse(&address, text, cause, sizeof cause))
        fail_msg("\"%s\" was refused: %s", text, cause);
    return address;
}

static void assert_refused(const char *text, const char *expected_cause)
{
    struct vkf_address address;
    char cause[VKF_CAUSE_SIZE] = "";

    if (vkf_address_parse(&address, text, cause, sizeof cause) || !strstr(cause, expected_cause))
        fail_msg("\"%s\" gave \"%s\" instead of \"%s\"", text, cause, expected_cause);
}

static void an_address_is_split_into_its_parts(VKF_UNUSED void **state)
{
    struct vkf_address tcp = parse("tcp://[::1]:7800");
    struct vkf_address local = parse("unix:/run/a.sock");

    assert_int_equal(tcp.scheme, VKF_SCHEME_TCP);
    assert_string_equal(tcp.host, "::1");
    assert_int_equal(tcp.port, 7800);
    assert_int_equal(local.scheme, VKF_SCHEME_UNIX);
    assert_string_equal(local.path, "/run/a.sock");

    struct vkf_address guest = parse("vsock://3:70000");
    assert_int_equal(guest.scheme, VKF_SCHEME_VSOCK);
    assert_int_equal(guest.cid, 3);
    assert_int_equal(guest.port, 70000);
}

static void every_spelling_has_one_written_form(VKF_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"gpu1:7800", "tcp://gpu1:7800"},
        {" \tTcP://Gpu-1.lan:07800\r\n", "tcp://Gpu-1.lan:7800"},
        {"127.0.0.1:0", "tcp://127.0.0.1:0"},
        {"[::1]:65535", "tcp://[::1]:65535"},
        {"tcp://[fe80::1%eth0]:1", "tcp://[fe80::1%eth0]:1"},
        {"tls:1", "tcp://tls:1"},
        {" TLS://gpu1:7800", "tls://gpu1:7800"},
        {"tls://[::1]:7800", "tls://[::1]:7800"},
        {"  UNIX:/Tmp/a b:1 ", "unix:/Tmp/a b:1"},
        {"unix:relative", "unix:relative"},
        {"VSOCK://02:7800", "vsock://2:7800"},
        {"vsock://Any:0", "vsock://any:0"},
        {"vsock://4294967294:4294967294", "vsock://4294967294:4294967294"},
    };
    char text[VKF_ADDRESS_TEXT_SIZE];

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_address address = parse(cases[i][0]);
        assert_string_equal(vkf_address_format(&address, text, sizeof text), cases[i][1]);
    }
}

static void a_bad_address_is_refused_with_its_cause(VKF_UNUSED void **state)
{
    static const char *const cases[][2] = {
        {"", "empty"},
        {"  ", "empty"},
        {"unix:", "path is missing"},
        {"/run/a.sock", "needs unix:"},
        {"gpu1", "port is missing"},
        {"tcp://gpu1:", "port is missing"},
        {"[::1]", "port is missing"},
        {"tcp://", "host is missing"},
        {":7800", "host is missing"},
        {"[]:7800", "host is missing"},
        {"gpu1:65536", "0 to 65535"},
        {"gpu1:18446744073709551617", "0 to 65535"},
        {"gpu1:-1", "0 to 65535"},
        {"gpu1:+1", "0 to 65535"},
        {"tcp://gpu1:80/", "0 to 65535"},
        {"::1:7800", "goes in brackets"},
        {"[::1:7800", "closing bracket"},
        {"[gpu1]:7800", "not an IPv6 address"},
        {"gpu 1:7800", "not a host name"},
        {"http://gpu1:80", "unknown scheme \"http\""},
        {"tls://gpu1", "the port is missing"},
        {"vsock://:7800", "CID is missing"},
        {"vsock://3", "port is missing"},
        {"vsock://gpu1:7800", "the CID \"gpu1\" is neither"},
        {"vsock://anyone:7800", "the CID \"anyone\" is neither"},
        {"vsock://4294967295:7800", "0 to 4294967294"},
        {"vsock://3:4294967295", "0 to 4294967294"},
    };

    for (size_t i = 0; i < VKF_COUNT(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static void paths_and_hosts_may_fill_their_limits_exactly(VKF_UNUSED void **state)
{
    char text[512];

    snprintf(text, sizeof text, "unix:%0107d", 0);
    assert_int_equal(strlen(parse(text).path), 107);
    snprintf(text, sizeof text, "unix:%0108d", 0);
    assert_refused(text, "has 108 bytes and the limit is 107");
    snprintf(text, sizeof text, "%0255d:1", 0);
    assert_int_equal(strlen(parse(text).host), 255);
    snprintf(text, sizeof text, "%0256d:1", 0);
    assert_refused(text, "has 256 bytes and the limit is 255");
}

static void any_text_is_refused_with_a_cause_or_survives_formatting(VKF_UNUSED void **state)
{
    static const char *const pieces[] = {"unix:", "TCP://", "[", "]", ":", "::1", "[::1]",
                                         ":80",   "9",      "a", " ", "%", "/"};
    struct vkf_random random;
    int accepted = 0;

    vkf_random_init(&random, 1);
    for (int round = 0; round < 20000; round++) {
        char text[64] = "";
        char cause[VKF_CAUSE_SIZE] = "";
        char formatted[VKF_ADDRESS_TEXT_SIZE];
        struct vkf_address first;

        char *end = text;
        for (uint64_t n = vkf_random_below(&random, 6); n > 0; n--)
            end = stpcpy(end, pieces[vkf_random_below(&random, VKF_COUNT(pieces))]);
        if (!vkf_address_parse(&first, text, cause, sizeof cause)) {
            assert_string_not_equal(cause, "");
            continue;
        }
        struct vkf_address second = parse(vkf_address_format(&first, formatted, sizeof formatted));
        assert_int_equal(first.scheme, second.scheme);
        assert_string_equal(first.path, second.path);
        assert_string_equal(first.host, second.host);
        assert_int_equal(first.port, second.port);
        accepted++;
    }
    assert_true(accepted > 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_address_is_split_into_its_parts),
        cmocka_unit_test(every_spelling_has_one_written_form),
        cmocka_unit_test(a_bad_address_is_refused_with_its_cause),
        cmocka_unit_test(paths_and_hosts_may_fill_their_limits_exactly),
        cmocka_unit_test(any_text_is_refused_with_a_cause_or_survives_formatting),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
