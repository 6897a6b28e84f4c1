#include "tests/cli/prefix.h"

#include <stdlib.h>

static void install(const char *from, const char *to)
{
    struct vkf_rig_outcome outcome =
        vkf_rig_run_successfully(&(struct vkf_rig_command){.argv = VKF_STRINGS("install", "-D", from, to)});

    vkf_rig_outcome_finish(&outcome);
}

int vkf_prefix_set_up(void **state)
{
    struct vkf_prefix *prefix = vkf_rig_allocate(sizeof *prefix);

    prefix->root = vkf_rig_scratch_path("a prefix");
    prefix->command = vkf_rig_format("%s/bin/vkferry", prefix->root);
    prefix->daemon = vkf_rig_format("%s/bin/vkferryd", prefix->root);
    prefix->manifest = vkf_rig_format("%s/share/vulkan/icd.d/" VKF_MANIFEST_NAME, prefix->root);
    install(VKF_RIG_COMMAND, prefix->command);
    install(VKF_RIG_DAEMON, prefix->daemon);
    install("/dev/null", prefix->manifest);
    *state = prefix;
    return 0;
}

int vkf_prefix_tear_down(void **state)
{
    struct vkf_prefix *prefix = *state;

    free(prefix->root);
    free(prefix->command);
    free(prefix->daemon);
    free(prefix->manifest);
    free(prefix);
    return 0;
}
