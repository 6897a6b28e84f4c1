/* Each way in which sharing can be refused leaves a mirror that works. */
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include "tests/memory/probes.h"
#include "tests/memory/relay.h"
#include "tests/shapes/shapes.h"

#define SIZE VKF_KIB(256)

static bool shares(struct vkf_rig_device *device, VkDeviceSize size)
{
    return vkf_works_and_is_shared(device, vkf_rig_mapped_buffer(device, size, 0));
}

/* Shows that nothing but what the test has changed stands in the way. */
static void assert_can_share(struct vkf_rig_device *device)
{
    assert_int_equal(shares(device, SIZE), !vkf_rig_disabled("shared-memory"));
}

static void assert_mirrors_and_close(struct vkf_rig_device *device)
{
    assert_false(shares(device, SIZE));
    vkf_rig_close(device);
}

static void it_can_be_switched_off(VKF_UNUSED void **state)
{
    setenv("VKFERRY_DISABLE", "shared-memory", 1);
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    unsetenv("VKFERRY_DISABLE");
    assert_mirrors_and_close(device);
}

/* SIGXFSZ would end this program. */
static struct vkf_rig_device *open_with_file_limit(rlim_t size)
{
    struct rlimit before;

    vkf_rig_shared_server();
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){size, before.rlim_max}), 0);
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &before), 0);
    return device;
}

static void limit_on_files_leaves_no_room(VKF_UNUSED void **state)
{
    assert_mirrors_and_close(open_with_file_limit(VKF_KIB(100)));
}

static void limited_file_runs_out(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with_file_limit(2 * SIZE + 1);

    assert_can_share(device);
    assert_mirrors_and_close(device);
}

static void check_relay(enum vkf_relay_manner manner)
{
    struct vkf_relay relay;

    vkf_relay_start(&relay, manner, 0);
    assert_mirrors_and_close(vkf_rig_open_remote(&relay.server, NULL));
    vkf_relay_stop(&relay);
}

static void proxy_drops_the_file(VKF_UNUSED void **state)
{
    check_relay(VKF_RELAY_DROPS_DESCRIPTORS);
}

static void worker_refuses_a_file_that_could_shrink(VKF_UNUSED void **state)
{
    check_relay(VKF_RELAY_SWAPS_IN_AN_UNSEALED_FILE);
}

static void check_driver(const char *variable)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.environment = VKF_STRINGS(variable);
    struct vkf_rig_server *server = vkf_rig_server_start(&options);
    assert_mirrors_and_close(vkf_rig_open_remote(server, NULL));
    vkf_rig_server_stop(server);
}

static void driver_lacks_the_extension(VKF_UNUSED void **state)
{
    check_driver(VKF_SHAPES_IMPORT_VARIABLE "=absent");
}

static void driver_needs_more_than_a_pages_alignment(VKF_UNUSED void **state)
{
    check_driver(VKF_SHAPES_IMPORT_VARIABLE "=coarse");
}

static void driver_refuses_every_import(VKF_UNUSED void **state)
{
    check_driver(VKF_SHAPES_IMPORT_VARIABLE "=refused");
}

static void driver_refuses_one_import(void **state)
{
    assert_false(shares(*state, VKF_SHAPES_IMPORT_LIMIT + 4));
    assert_can_share(*state);
}

static void driver_imports_nothing_for_a_usage(void **state)
{
    assert_false(vkf_works_and_is_shared(*state, vkf_rig_mapped_buffer(*state, SIZE, VKF_SHAPES_UNIMPORTABLE_USAGE)));
    assert_can_share(*state);
}

static void video_memory_and_non_coherent_memory_stay_what_they_are(void **state)
{
    const VkMemoryPropertyFlags kinds[] = {VKF_RIG_MAPPABLE | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
                                           VK_MEMORY_PROPERTY_HOST_CACHED_BIT};

    for (size_t i = 0; i < VKF_COUNT(kinds); i++)
        assert_false(vkf_works_and_is_shared(*state, vkf_rig_buffer_in(*state, SIZE, 0, kinds[i])));
    assert_can_share(*state);
}

static void filter_refuses_the_file(VKF_UNUSED void **state)
{
    vkf_rig_shared_server();
    vkf_refuse_system_call(SYS_memfd_create);
    assert_mirrors_and_close(vkf_rig_open(NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_can_be_switched_off),
        cmocka_unit_test(limit_on_files_leaves_no_room),
        cmocka_unit_test(limited_file_runs_out),
        cmocka_unit_test(proxy_drops_the_file),
        cmocka_unit_test(worker_refuses_a_file_that_could_shrink),
        cmocka_unit_test(driver_lacks_the_extension),
        cmocka_unit_test(driver_needs_more_than_a_pages_alignment),
        cmocka_unit_test(driver_refuses_every_import),
        VKF_RIG_TEST(driver_refuses_one_import),
        VKF_RIG_TEST(driver_imports_nothing_for_a_usage),
        VKF_RIG_TEST(video_memory_and_non_coherent_memory_stay_what_they_are),
        cmocka_unit_test(filter_refuses_the_file), /* last, since the filter stays */
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
