#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/stream/client.h"

#define OTHER_TOKEN "zyxwvutsrqponmlkjihgfedcba9876543210"
#define BOTH_TOKENS VKF_RIG_TOKEN " Ada\n" OTHER_TOKEN " Bo\n"

static char *servers_file, *clients_file;

static void write_text(const char *path, const char *text)
{
    vkf_rig_write_file(path, text, strlen(text));
}

static void use_token(const char *text)
{
    write_text(clients_file, text);
    setenv("VKFERRY_TOKEN_FILE", clients_file, 1);
}

#define START(tokens, ...)                                                                                             \
    (write_text(servers_file, tokens), vkf_start_server_with(VKF_STRINGS("--token-file", servers_file, __VA_ARGS__)))

static void reread(struct vkf_rig_server *server, const char *tokens, const char *line)
{
    write_text(servers_file, tokens);
    kill(server->process.pid, SIGHUP);
    vkf_probe_await_log(&server->process, line);
}

static void stop_without_a_token_in_the_log(struct vkf_rig_server *server)
{
    char *log = vkf_rig_server_log(server);

    assert_null(strstr(log, VKF_RIG_TOKEN));
    assert_null(strstr(log, OTHER_TOKEN));
    free(log);
    vkf_rig_server_stop(server);
}

static void each_fault_of_a_token_is_named(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(NULL);

    use_token(OTHER_TOKEN);
    vkf_assert_refused(server->address, "the server does not accept the token");
    vkf_probe_await_log(&server->process, "its token is not in the token file");
    use_token("secret");
    vkf_assert_refused(server->address, "line 1: the token is too short");
    use_token("\n");
    vkf_assert_refused(server->address, "it holds no token");
    unlink(clients_file);
    vkf_assert_refused(server->address, "No such file");
    setenv("VKFERRY_TOKEN_FILE", VKF_RIG_TOKEN, 1);
    vkf_assert_refused(server->address, "this looks like a token");
    unsetenv("VKFERRY_TOKEN_FILE");
    vkf_assert_refused(server->address, "it needs a token");
    assert_int_equal(vkf_rig_server_workers(server, NULL, 0), 0);
    stop_without_a_token_in_the_log(server);
}

static void a_client_at_the_wrong_kind_of_port_is_told(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS("--listen", "127.0.0.1:0"));
    char *plain_port = vkf_rig_process_await_line(&server->process, "listening on tcp://");
    char *as_tls = vkf_rig_format("tls://%s", plain_port);

    vkf_assert_refused(server->address + strlen("tls://"), "this port serves TLS, not plain TCP");
    vkf_assert_refused(as_tls, "that port serves plain TCP, not TLS");
    vkf_rig_server_stop(server);
    free(as_tls);
    free(plain_port);
}

static void a_daemon_does_not_start_on_a_bad_token_file(VKF_UNUSED void **state)
{
    const struct vkf_rig_command command = {
        .argv = VKF_STRINGS(VKF_RIG_DAEMON, "--listen", "tls://127.0.0.1:0", "--token-file", servers_file)};

    write_text(servers_file, VKF_RIG_TOKEN "\r\nBo " OTHER_TOKEN);
    vkf_probe_assert_fails(&command, 1, "line 2: the token is too short: it has 2 characters and needs 32");
    write_text(servers_file, "# nobody\n");
    vkf_probe_assert_fails(&command, 1, "holds no token");
}

static void each_token_is_a_tenant(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = START(BOTH_TOKENS, "--max-tenant-sessions", "1");
    struct vkf_rig_device *ada = vkf_rig_open_remote(server, NULL);

    vkf_assert_refused(server->address, "Ada has that many open");
    use_token(OTHER_TOKEN);
    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    vkf_rig_close(ada);
    stop_without_a_token_in_the_log(server);
}

static void sighup_adds_and_revokes_tokens_and_a_bad_file_changes_nothing(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = START(VKF_RIG_TOKEN, "--resume-grace", "3600", "--grace", "0");
    struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){0});
    struct vkf_rig_device *device = vkf_rig_open_remote(&relay->server, NULL);

    reread(server, OTHER_TOKEN "\noops", "line 2: the token is too short");
    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    reread(server, OTHER_TOKEN, "read 1 token(s)");
    vkf_assert_refused(server->address, "does not accept the token");
    use_token(OTHER_TOKEN);
    vkf_rig_close(vkf_rig_open_remote(server, NULL));

    vkf_assert_works(device, 64);
    vkf_rig_capture_begin();
    vkf_relay_cut_now(relay);
    vkf_assert_lost(device, "does not accept the token");
    kill(server->process.pid, SIGTERM);
    vkf_relay_stop(relay);
    stop_without_a_token_in_the_log(server);
}

static void the_wire_hides_the_session_and_damage_does_not_get_through(VKF_UNUSED void **state)
{
    static uint8_t seen[VKF_RELAY_RECORDED];
    struct vkf_rig_server *server = vkf_start_server_with(NULL);
    struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){0});
    struct vkf_rig_device *device = vkf_rig_open_remote(&relay->server, NULL);
    const size_t size = vkf_relay_recording(relay, seen, sizeof seen);
    const char *name = memmem(seen, size, ".vkferry", strlen(".vkferry"));

    assert_non_null(name);
    assert_int_equal(strspn(name - 32, "0123456789abcdef"), 32);
    for (const char *const *text = VKF_STRINGS(VKF_RIG_TOKEN, "vkferry\1", "vkferry test", "VK_KHR"); *text; text++)
        assert_null(memmem(seen, size, *text, strlen(*text)));

    vkf_relay_set(relay, (struct vkf_relay_plan){.flip = 30000});
    vkf_assert_works(device, 100000);
    assert_int_equal(vkf_relay_connections(relay), 2);
    vkf_rig_close(device);
    vkf_relay_stop(relay);
    vkf_rig_server_stop(server);
}

static void recorded_hellos_take_no_place_and_load_no_driver(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(
        VKF_STRINGS("--max-sessions", "1", "--max-handshakes", "1", "--handshake-timeout", "3600"));
    struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){0});
    pid_t worker;

    vkf_rig_close(vkf_rig_open_remote(&relay->server, NULL));
    vkf_rig_server_await_workers(server, 0);

    const int replay = vkf_replay_first_words(relay);
    assert_int_equal(read(replay, &(char){0}, 1), 1);
    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    char *maps = vkf_probe_process_file(worker, "maps");
    vkf_assert_contains(maps, "vkferryd");
    assert_null(strstr(maps, "libvulkan_lvp"));
    free(maps);

    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    vkf_probe_await_hangup(replay);
    vkf_relay_stop(relay);
    vkf_rig_server_stop(server);
}

/* An empty file ahead of a library in the search path stands for none. */
static void without_openssl_only_tls_fails(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS("--listen", "127.0.0.1:0"));
    char *plain = vkf_rig_process_await_line(&server->process, "listening on tcp://");
    char *folder = vkf_rig_scratch_path("libraries");
    char *texts[] = {vkf_rig_format("%s/libssl.so.3", folder), vkf_rig_format("%s/libcrypto.so.3", folder),
                     vkf_rig_format("LD_LIBRARY_PATH=%s", folder), vkf_rig_scratch_path("ferry.png")};

    assert_int_equal(mkdir(folder, S_IRWXU), 0);
    write_text(texts[0], "");
    write_text(texts[1], "");
    for (int secure = 0; secure < 2; secure++) {
        struct vkf_rig_outcome outcome = vkf_rig_run(&(struct vkf_rig_command){
            .argv = VKF_STRINGS(VKF_RIG_COMMAND, "run", "--server", secure ? server->address : plain, "--", VKF_EXAMPLE,
                                texts[3], "160"),
            .environment = VKF_STRINGS(texts[2])});
        vkf_assert_contains(secure ? outcome.err : outcome.out, secure ? "TLS needs OpenSSL 3" : "vkferry (llvmpipe");
        vkf_rig_outcome_finish(&outcome);
    }
    vkf_rig_server_stop(server);
    for (size_t i = 0; i < VKF_COUNT(texts); i++)
        free(texts[i]);
    free(folder);
    free(plain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_of_a_token_is_named),
        cmocka_unit_test(a_client_at_the_wrong_kind_of_port_is_told),
        cmocka_unit_test(a_daemon_does_not_start_on_a_bad_token_file),
        cmocka_unit_test(each_token_is_a_tenant),
        cmocka_unit_test(sighup_adds_and_revokes_tokens_and_a_bad_file_changes_nothing),
        cmocka_unit_test(the_wire_hides_the_session_and_damage_does_not_get_through),
        cmocka_unit_test(recorded_hellos_take_no_place_and_load_no_driver),
        cmocka_unit_test(without_openssl_only_tls_fails),
    };

    servers_file = vkf_rig_scratch_path("tokens");
    clients_file = vkf_rig_scratch_path("token");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
