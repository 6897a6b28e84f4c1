#include "tests/confine/acting.h"

#include <stdio.h>
#include <stdlib.h>

void vkf_script_add(struct vkf_script *script, bool allowed, const char *verb, const char *format, ...)
{
    va_list arguments;

    assert_true(script->count < VKF_COUNT(script->acts));
    va_start(arguments, format);
    assert_true(vasprintf(&script->acts[script->count].object, format, arguments) >= 0);
    va_end(arguments);
    script->acts[script->count].verb = verb;
    script->acts[script->count++].allowed = allowed;
}

static char *as_variable(const struct vkf_script *script)
{
    char *text = vkf_rig_format("VKF_ACTS=");

    for (size_t i = 0; i < script->count; i++) {
        char *longer = vkf_rig_format("%s%s %s\n", text, script->acts[i].verb, script->acts[i].object);
        free(text);
        text = longer;
    }
    return text;
}

void vkf_script_run(const struct vkf_script *script, const char *const *arguments, const char *variable,
                    bool unconfined)
{
    const char *all[16] = {"--unconfined"};
    char *acts = as_variable(script);

    for (size_t i = 0; arguments && arguments[i]; i++)
        all[i + 1] = arguments[i];
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){
        .unix_socket = true,
        .arguments = all + !unconfined,
        .environment = VKF_STRINGS(("VK_ADD_LAYER_PATH=" VKF_ACTS_FOLDER "/manifests"),
                                   "VK_INSTANCE_LAYERS=VK_LAYER_VKFERRY_acts", acts, variable)});
    vkf_rig_close(vkf_rig_open_remote(server, NULL));

    char *log = vkf_rig_server_log(server);
    vkf_rig_server_stop(server);
    for (size_t i = 0; i < script->count; i++) {
        char *line = vkf_rig_format("act %s %s: %s\n", script->acts[i].verb, script->acts[i].object,
                                    script->acts[i].allowed || unconfined ? "done" : "refused");
        vkf_assert_contains(log, line);
        free(line);
    }
    free(log);
    free(acts);
}

void vkf_script_run_both_ways(struct vkf_script *script, const char *const *arguments, const char *variable)
{
    vkf_script_run(script, arguments, variable, false);
    vkf_script_run(script, arguments, variable, true);
    vkf_script_finish(script);
}

void vkf_script_finish(struct vkf_script *script)
{
    while (script->count)
        free(script->acts[--script->count].object);
}
