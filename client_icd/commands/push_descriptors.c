/* Push descriptors. A template never reaches the server: it is recorded as the writes that it stands for. */
#include "client_icd/objects/descriptor_template.h"
#include "generated/commands.h"

void vkf_note_CmdPushDescriptorSet(struct vkf_command_buffer *cmd, VkPipelineBindPoint pipelineBindPoint VKF_UNUSED,
                                   VkPipelineLayout layout VKF_UNUSED, uint32_t set VKF_UNUSED,
                                   uint32_t descriptorWriteCount, const VkWriteDescriptorSet *pDescriptorWrites)
{
    vkf_footprint_add_descriptors(&cmd->footprint, descriptorWriteCount, pDescriptorWrites);
}

static bool check_template(struct vkf_recording *state, VkDescriptorUpdateTemplate template, const void *data)
{
    struct vkf_check check = vkf_check_implicit(state, &vkf_rules_CmdPushDescriptorSetWithTemplate);

    if (!vkf_object_is_live((uint64_t) template, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE))
        vkf_check_refuse(&check, "descriptorUpdateTemplate-parameter", "descriptorUpdateTemplate names no template");
    if (!data)
        vkf_check_refuse(&check, "pData-01686", "pData is null");
    return vkf_check_conclude(&check, state);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle,
                                                                VkDescriptorUpdateTemplate template,
                                                                VkPipelineLayout layout, uint32_t set,
                                                                const void *pData)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdPushDescriptorSetWithTemplate.name);
    if (!cmd || !check_template(&cmd->state, template, pData))
        return;

    struct vkf_template_writes push;
    vkf_arena_reset(&cmd->scratch);
    if (!vkf_template_expand(template, VK_NULL_HANDLE, pData, &cmd->scratch, &push)) {
        vkf_recording_fail(&cmd->state, VK_ERROR_OUT_OF_HOST_MEMORY);
    } else if (push.count) {
        VKF_RECORD(cmd, CmdPushDescriptorSet, push.bind_point, layout, set, push.count, push.writes);
        vkf_footprint_add_descriptors(&cmd->footprint, push.count, push.writes);
    }
}
