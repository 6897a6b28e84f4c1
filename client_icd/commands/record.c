#include "client_icd/commands/record.h"

struct vkf_command_buffer *vkf_command_admit_slowly(VkCommandBuffer handle, const struct vkf_rules *rules,
                                                    uint32_t missing)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, rules->name);

    return cmd && vkf_check_command(&cmd->state, rules, missing) ? cmd : NULL;
}
