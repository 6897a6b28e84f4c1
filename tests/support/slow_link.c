#include "tests/support/slow_link.h"

#include <stdlib.h>
#include <string.h>

void vkf_slow_link_start(struct vkf_slow_link *link, const char *rtt_ms, const char *mbit)
{
    link->server = *vkf_rig_shared_server();
    const char *port = strrchr(link->server.address, ':') + 1;

    vkf_rig_process_start(
        &link->relay, &(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RELAY, port, "--rtt", rtt_ms, "--mbit", mbit)});
    link->server.address = vkf_rig_process_await_line(&link->relay, "listening on ");
    link->server.variable = vkf_rig_format("VKFERRY_SERVER=%s", link->server.address);
}

void vkf_slow_link_stop(struct vkf_slow_link *link)
{
    vkf_rig_process_finish(&link->relay);
    free(link->server.address);
    free(link->server.variable);
}
