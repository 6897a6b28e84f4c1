/* What a worker can and cannot do. Every file, socket and process that an act could harm is the test's own. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <seccomp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/confine/acting.h"

#define FORBID(...) vkf_script_add(&script, false, __VA_ARGS__)
#define PERMIT(...) vkf_script_add(&script, true, __VA_ARGS__)

static struct vkf_script script;
static char *home;           /* new for each test */
static char *cache_variable; /* puts the daemon's caches under it */

/* Valid until a few more have been asked for. */
static const char *path_of(const char *name)
{
    static char paths[8][256];
    static unsigned count;
    char *path = paths[count++ % VKF_COUNT(paths)];

    snprintf(path, sizeof *paths, "%s/%s", home, name);
    return path;
}

static const char *make_folder(const char *name)
{
    const char *path = path_of(name);

    assert_int_equal(mkdir(path, S_IRWXU), 0);
    return path;
}

static const char *make_file(const char *name)
{
    static const char text[] = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef\n";
    const char *path = path_of(name);
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRWXU);

    assert_int_equal(write(file, text, strlen(text)), strlen(text));
    close(file);
    return path;
}

static void a_worker_touches_no_files_but_a_drivers_and_its_cache(VKF_UNUSED void **state)
{
    FORBID("read", "%s", make_file("private"));
    FORBID("write", "%s", path_of("private"));
    FORBID("write", "%s", path_of("new"));
    FORBID("list", "%s", home);
    FORBID("truncate", "%s", make_file("long"));
    FORBID("chmod", "%s", make_file("closed"));
    FORBID("remove", "%s", make_file("dear"));
    FORBID("link", "%s", make_file("wanted"));
    PERMIT("cache", "shaders");
    PERMIT("read", "%s", VKF_RIG_LAVAPIPE);
    PERMIT("read", "/proc/self/maps");
    PERMIT("read", "/proc/cpuinfo");
    PERMIT("list", "/sys/devices/system/cpu");
    PERMIT("write", "/dev/null");
    PERMIT("compile", "-");
    vkf_script_run_both_ways(&script, NULL, cache_variable);
}

static void a_worker_starts_no_program(VKF_UNUSED void **state)
{
    FORBID("run", "/bin/true");
    FORBID("execute", "%s", make_file("program"));
    FORBID("fork", "-");
    vkf_script_run_both_ways(&script, VKF_STRINGS("--allow-read", home), cache_variable);
}

static int bind_unix(const char *name, int type)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int bound = socket(AF_UNIX, type | SOCK_CLOEXEC, 0);

    assert_true(snprintf(address.sun_path, sizeof address.sun_path, "%s/%s", home, name) > 0);
    assert_int_equal(bind(bound, (void *)&address, sizeof address), 0);
    return bound;
}

static void a_worker_opens_no_connection(VKF_UNUSED void **state)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    const int tcp = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    const int stream = bind_unix("stream", SOCK_STREAM);
    const int datagram = bind_unix("datagram", SOCK_DGRAM);

    assert_int_equal(bind(tcp, (void *)&address, sizeof address), 0);
    assert_int_equal(getsockname(tcp, (void *)&address, &(socklen_t){sizeof address}), 0);
    assert_true(listen(tcp, 4) == 0 && listen(stream, 4) == 0);
    FORBID("connect_tcp", "%u", ntohs(address.sin_port));
    FORBID("connect_unix", "%s", path_of("stream"));
    FORBID("send_datagram", "%s", path_of("datagram"));
    vkf_script_run_both_ways(&script, VKF_STRINGS("--allow-write", home), cache_variable);
    close(datagram);
    close(stream);
    close(tcp);
}

/* One that any process of this user may trace, also under Yama. */
static pid_t start_bystander(void)
{
    int ready[2];
    char nothing;

    assert_int_equal(pipe2(ready, O_CLOEXEC), 0);
    pid_t bystander = fork();
    if (bystander == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
        close(ready[1]);
        while (pause())
            continue;
    }
    close(ready[1]);
    assert_int_equal(read(ready[0], &nothing, 1), 0);
    close(ready[0]);
    return bystander;
}

static void a_worker_reaches_no_other_process(VKF_UNUSED void **state)
{
    const pid_t bystander = start_bystander();

    FORBID("signal", "%d", bystander);
    FORBID("signal_by_socket", "%d", bystander);
    FORBID("trace", "%d", bystander);
    FORBID("peek", "%d", bystander);
    FORBID("limit", "%d", bystander);
    if (nice(0) < 19)
        FORBID("renice", "%d", bystander);
    FORBID("read", "/proc/%d/mem", bystander);
    FORBID("read", "/proc/%d/environ", bystander);
    FORBID("read", "/proc/%d/cmdline", bystander);
    FORBID("list", "/proc/%d/fd", bystander);
    FORBID("read", "/proc/self/root%s", make_file("private"));
    FORBID("outlive", "-");
    FORBID("dump", "-");
    vkf_script_run_both_ways(&script, NULL, cache_variable);
    kill(bystander, SIGKILL);
    waitpid(bystander, NULL, 0);
}

static void each_tenant_has_a_cache_that_no_other_can_use(VKF_UNUSED void **state)
{
    char *own = vkf_rig_format("%s/caches/uid-%u/shaders", home, getuid());

    make_folder("caches");
    make_folder("caches/other");
    FORBID("read", "%s", make_file("caches/other/shaders"));
    FORBID("write", "%s", path_of("caches/other/planted"));
    FORBID("write", "%s", path_of("caches/planted"));
    PERMIT("cache", "shaders");
    PERMIT("read", "%s", own);
    PERMIT("write", "%s", make_file("neighbour"));
    vkf_script_run_both_ways(&script, VKF_STRINGS("--cache", path_of("caches"), "--allow-write", home), cache_variable);
    free(own);
}

static void tokens_stay_hidden_inside_an_allowed_folder(VKF_UNUSED void **state)
{
    make_folder("etc");
    make_folder("etc/keys");
    make_folder("etc/keys/deeper");
    make_folder("etc/linked");
    FORBID("read", "%s", make_file("etc/keys/tokens"));
    FORBID("write", "%s", path_of("etc/keys/tokens"));
    FORBID("read", "%s", make_file("etc/keys/tokens~"));
    assert_int_equal(symlink("../keys/tokens", path_of("etc/linked/current")), 0);
    FORBID("read", "%s", path_of("etc/linked/current"));
    FORBID("read", "%s", make_file("etc/linked/next"));
    assert_int_equal(symlink("keys/tokens", path_of("etc/disguise.so")), 0);
    FORBID("read", "%s", path_of("etc/disguise.so"));
    PERMIT("read", "%s", make_file("etc/keys/driver.json"));
    PERMIT("read", "%s", make_file("etc/keys/deeper/table"));
    PERMIT("write", "%s", make_file("etc/settings"));
    FORBID("link", "%s", path_of("etc/keys/tokens"));

    char *libraries = vkf_rig_format("LIBVA_DRIVERS_PATH=%s/etc", home);
    vkf_script_run(&script,
                   VKF_STRINGS("--token-file", path_of("etc/linked/current"), "--allow-write", home, "--allow-read",
                               path_of("etc/keys/tokens"), "--cache", path_of("caches")),
                   libraries, false);
    vkf_script_run(&script, NULL, cache_variable, true);
    free(libraries);
}

static void flags_allow_paths_and_calls_and_no_more(VKF_UNUSED void **state)
{
    make_folder("data");
    make_folder("output");
    PERMIT("read", "%s", make_file("data/table"));
    FORBID("write", "%s", path_of("data/table"));
    PERMIT("write", "%s", path_of("output/log"));
    FORBID("read", "%s", make_file("private"));
    PERMIT("dump", "-");
    FORBID("fork", "-");
    vkf_script_run_both_ways(&script,
                             VKF_STRINGS("--allow-read", path_of("data"), "--allow-write", path_of("output"),
                                         "--allow-call", "prctl", "--allow-call", "setpriority"),
                             cache_variable);
}

static void beside_a_named_library_only_libraries_can_be_read(VKF_UNUSED void **state)
{
    char *variable = vkf_rig_format("VK_LAYER_PATH=%s:" VKF_ACTS_FOLDER "/manifests", path_of("odd \"one\".json"));
    FILE *manifest = fopen(path_of("odd \"one\".json"), "we");

    assert_non_null(manifest);
    fputs("{\"layer\": {\"library_path\" :\n\".\\/caf\\u00e9/driver\"}}", manifest);
    fclose(manifest);
    make_folder("caf\xc3\xa9");
    PERMIT("read", "%s", path_of("odd \"one\".json"));
    PERMIT("read", "%s", make_file("caf\xc3\xa9/driver"));
    PERMIT("read", "%s", make_file("caf\xc3\xa9/libcompiler.so.15"));
    FORBID("read", "%s", make_file("caf\xc3\xa9/notes"));
    FORBID("read", "%s", make_file("notes"));
    vkf_script_run(&script, VKF_STRINGS("--cache", path_of("caches")), variable, false);
    vkf_script_finish(&script);
    free(variable);
}

static void every_thread_is_filtered_and_has_no_privileges(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
    unsigned count = 0;
    pid_t worker;

    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    assert_int_equal(vkf_rig_server_workers(server, &worker, 1), 1);
    char *tasks = vkf_rig_format("/proc/%d/task", worker);
    DIR *threads = opendir(tasks);
    if (!threads)
        vkf_fail("cannot list %s", tasks);
    for (const struct dirent *entry; (entry = readdir(threads));) {
        if (entry->d_name[0] == '.')
            continue;
        char *path = vkf_rig_format("%s/%s/status", tasks, entry->d_name);
        char *status = vkf_rig_read_file(path, NULL);
        vkf_assert_contains(status, "\nNoNewPrivs:\t1\nSeccomp:\t2\n");
        vkf_assert_contains(status, "\nCapPrm:\t0000000000000000\nCapEff:\t0000000000000000\n");
        free(status);
        free(path);
        count++;
    }
    assert_true(count > 2);
    closedir(threads);
    free(tasks);
    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

static void a_worker_with_an_earlier_thread_does_not_serve(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){
        .environment = VKF_STRINGS(("LD_PRELOAD=" VKF_EARLY_THREAD), "ASAN_OPTIONS=verify_asan_link_order=0")});
    struct vkf_rig_outcome outcome = vkf_rig_run(&(struct vkf_rig_command){
        .argv = VKF_STRINGS("/proc/self/exe", "open"), .environment = VKF_STRINGS(VKF_RIG_CLIENT_VARIABLES(server))});

    assert_int_not_equal(outcome.status, 0);
    vkf_assert_contains(outcome.err, "cannot confine its worker");
    free(vkf_rig_process_await_line(&server->process, "threads already"));
    vkf_rig_outcome_finish(&outcome);
    vkf_rig_server_stop(server);
}

static void without_landlock_the_daemon_says_what_is_open_and_still_serves(VKF_UNUSED void **state)
{
    struct vkf_rig_server server = {.driver = &vkf_rig_lavapipe};

    vkf_rig_process_start(&server.process,
                          &(struct vkf_rig_command){.argv = VKF_STRINGS("/proc/self/exe", "without-landlock"),
                                                    .environment = VKF_STRINGS("VK_DRIVER_FILES=" VKF_RIG_LAVAPIPE)});
    free(vkf_rig_process_await_line(&server.process, "files are not protected, since Landlock is unavailable"));
    server.address = vkf_rig_process_await_line(&server.process, "vkferryd: listening on ");
    vkf_rig_close(vkf_rig_open_remote(&server, NULL));
    vkf_rig_process_finish(&server.process);
    free(server.address);
}

static void what_cannot_be_allowed_is_refused_by_name(VKF_UNUSED void **state)
{
    const char *const cases[][3] = {{"--allow-read", path_of("absent"), "absent\": No such file"},
                                    {"--allow-call", "teleport", "\"teleport\": there is no such system call"},
                                    {"--cache", "here", "--cache takes an absolute path"}};

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_rig_outcome outcome =
            vkf_rig_run(&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_DAEMON, cases[i][0], cases[i][1])});
        assert_int_equal(outcome.status, 2);
        vkf_assert_contains(outcome.err, cases[i][2]);
        vkf_rig_outcome_finish(&outcome);
    }
}

/* The test's two children. */

static int open_instance(void)
{
    VkInstance instance;
    uint32_t count = 0;

    if (vkCreateInstance(&(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO}, NULL, &instance))
        return EXIT_FAILURE;
    vkEnumeratePhysicalDevices(instance, &count, NULL);
    vkDestroyInstance(instance, NULL);
    return count ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int serve_without_landlock(void)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);
    char *scratch = vkf_rig_scratch_path("");

    /* The rig would remove its folder at exit. */
    *strrchr(scratch, '/') = '\0';
    rmdir(scratch);
    free(scratch);
    if (seccomp_rule_add(filter, SCMP_ACT_ERRNO(ENOSYS), SCMP_SYS(landlock_create_ruleset), 0) == 0 &&
        seccomp_load(filter) == 0)
        execl(VKF_RIG_DAEMON, "vkferryd", "--listen", "tcp://127.0.0.1:0", (char *)NULL);
    return EXIT_FAILURE;
}

static int make_home(VKF_UNUSED void **state)
{
    home = vkf_rig_scratch_path("home");
    cache_variable = vkf_rig_format("XDG_CACHE_HOME=%s", home);
    return mkdir(home, S_IRWXU);
}

static int forget_home(VKF_UNUSED void **state)
{
    vkf_script_finish(&script);
    free(cache_variable);
    free(home);
    return 0;
}

#define AT_HOME(test) cmocka_unit_test_setup_teardown(test, make_home, forget_home)

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        AT_HOME(a_worker_touches_no_files_but_a_drivers_and_its_cache),
        AT_HOME(a_worker_starts_no_program),
        AT_HOME(a_worker_opens_no_connection),
        AT_HOME(a_worker_reaches_no_other_process),
        AT_HOME(each_tenant_has_a_cache_that_no_other_can_use),
        AT_HOME(tokens_stay_hidden_inside_an_allowed_folder),
        AT_HOME(flags_allow_paths_and_calls_and_no_more),
        AT_HOME(beside_a_named_library_only_libraries_can_be_read),
        AT_HOME(every_thread_is_filtered_and_has_no_privileges),
        AT_HOME(a_worker_with_an_earlier_thread_does_not_serve),
        AT_HOME(without_landlock_the_daemon_says_what_is_open_and_still_serves),
        AT_HOME(what_cannot_be_allowed_is_refused_by_name),
    };

    if (argc > 1)
        return strcmp(argv[1], "open") == 0 ? open_instance() : serve_without_landlock();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
