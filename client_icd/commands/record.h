/* What the vkCmd* entry points are made of. On the common path there is no lock, system call or locked instruction. */
#pragma once

#include "client_icd/commands/buffer.h"
#include "generated/calls.h"
#include "generated/entry_points.h"
#include "generated/rules.h"

struct vkf_command_buffer *vkf_command_admit_slowly(VkCommandBuffer handle, const struct vkf_rules *rules,
                                                    uint32_t missing) __attribute__((cold));

/* The command buffer, or NULL if the command is to be dropped. `missing` is as vkf_check_command() takes it. */
static inline __attribute__((always_inline)) struct vkf_command_buffer *
vkf_command_admit(VkCommandBuffer handle, const struct vkf_rules *rules, uint32_t missing)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_from(handle);

    if (VKF_LIKELY(cmd && vkf_is_routine(&cmd->state, rules) && !missing))
        return cmd;
    return vkf_command_admit_slowly(handle, rules, missing);
}

/* Appends a command that has passed its checks. */
#define VKF_RECORD(cmd, stem, ...)                                                                                     \
    do {                                                                                                               \
        vkf_command_pool_enter((cmd)->pool);                                                                           \
        vkf_record_##stem(&(cmd)->stream, ##__VA_ARGS__);                                                              \
        (cmd)->command_count++;                                                                                        \
        vkf_command_pool_leave((cmd)->pool);                                                                           \
    } while (0)
