#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/stream/records.h"
#include "tests/stream/client.h"

static void a_client_past_a_limit_is_told_which(VKF_UNUSED void **state)
{
    for (const char *const *flag = VKF_STRINGS("--max-sessions", "--max-tenant-sessions"); *flag; flag++) {
        struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS(*flag, "1"));
        struct vkf_rig_device *first = vkf_rig_open_remote(server, NULL);
        char *reason = vkf_rig_format("the server says: %s is 1 and ", *flag);

        vkf_assert_refused(server->address, reason);
        vkf_assert_works(first, 64);
        vkf_rig_close(first);
        vkf_rig_server_await_workers(server, 0);
        vkf_rig_close(vkf_rig_open_remote(server, NULL));
        vkf_rig_server_stop(server);
        free(reason);
    }
}

static void a_client_that_says_nothing_is_dropped_in_time(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS("--handshake-timeout", "1"));

    vkf_probe_await_hangup(vkf_probe_connect(server->address));
    vkf_rig_server_await_workers(server, 0);
    vkf_rig_server_stop(server);
}

static void a_unix_peer_is_its_user(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS("--max-tenant-sessions", "1"));
    struct vkf_probe_session first = vkf_probe_open_session(server);
    char *reason = vkf_rig_format("user %u has that many open", getuid());

    vkf_assert_refused(server->address, reason);
    close(first.socket);
    vkf_rig_server_stop(server);
    free(reason);
}

static void silent_strangers_take_no_place_and_the_oldest_make_way(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(
        VKF_STRINGS("--max-sessions", "1", "--max-handshakes", "4", "--handshake-timeout", "3600"));
    int strangers[20];

    for (size_t i = 0; i < VKF_COUNT(strangers); i++)
        strangers[i] = vkf_probe_connect(server->address);
    for (size_t i = 0; i < VKF_COUNT(strangers) - 4; i++)
        vkf_probe_await_hangup(strangers[i]);
    assert_int_equal(vkf_rig_server_workers(server, NULL, 0), 0);
    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    for (size_t i = VKF_COUNT(strangers) - 4; i < VKF_COUNT(strangers); i++)
        close(strangers[i]);
    vkf_rig_server_stop(server);
}

static void other_protocols_get_no_worker(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS("--handshake-timeout", "3600"));

    for (const char *const *words = VKF_STRINGS("GET /\n", "vkferry\2", "\26\3\1\377\377"); *words; words++) {
        const int socket = vkf_probe_connect(server->address);
        size_t size;

        send(socket, *words, strlen(*words), MSG_NOSIGNAL);
        free(vkf_read_to_end(socket, &size));
        assert_true(size > 0);
        assert_int_equal(vkf_rig_server_workers(server, NULL, 0), 0);
    }
    vkf_probe_await_log(&server->process, "refused a connection from 127.0.0.1:");
    vkf_rig_server_stop(server);
}

static void first_words_may_come_in_pieces(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(NULL);
    struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){0});
    uint8_t words[2048];

    vkf_rig_close(vkf_rig_open_remote(&relay->server, NULL));
    vkf_rig_server_await_workers(server, 0);

    const size_t size = vkf_relay_recording(relay, words, sizeof words);
    const int socket = vkf_probe_connect(server->address);
    for (size_t sent = 0, piece = 1; sent < size; sent += piece, piece *= 2) {
        send(socket, words + sent, VKF_MIN(piece, size - sent), MSG_NOSIGNAL);
        vkf_rig_sleep_ms(5);
    }
    /* An answer that admits, or the server's half of a TLS handshake. */
    struct vkf_answer answer = {0};
    assert_true(recv(socket, &answer, sizeof answer, 0) > 0);
    assert_true(vkf_rig_variant()->tls ? (uint8_t)answer.magic[0] == words[0] : answer.resume_ms == 30000);
    close(socket);
    vkf_relay_stop(relay);
    vkf_rig_server_stop(server);
}

int main(void)
{
    const struct CMUnitTest local[] = {
        cmocka_unit_test(a_client_past_a_limit_is_told_which),
        cmocka_unit_test(a_client_that_says_nothing_is_dropped_in_time),
        cmocka_unit_test(a_unix_peer_is_its_user),
    };
    const struct CMUnitTest networked[] = {
        cmocka_unit_test(a_client_past_a_limit_is_told_which),
        cmocka_unit_test(a_client_that_says_nothing_is_dropped_in_time),
        cmocka_unit_test(silent_strangers_take_no_place_and_the_oldest_make_way),
        cmocka_unit_test(other_protocols_get_no_worker),
        cmocka_unit_test(first_words_may_come_in_pieces),
    };

    if (vkf_rig_variant()->unix_socket)
        return cmocka_run_group_tests(local, NULL, NULL);
    return cmocka_run_group_tests(networked, NULL, NULL);
}
