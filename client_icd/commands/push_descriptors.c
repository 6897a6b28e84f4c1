/* Push descriptors. A template never reaches the server: it is recorded as the writes that it stands for. */
#include "client_icd/objects/descriptor_template.h"
#include "generated/commands.h"

void vkf_note_CmdPushDescriptorSet(struct vkf_command_buffer *cmd, VkPipelineBindPoint pipelineBindPoint VKF_UNUSED,
                                   VkPipelineLayout layout VKF_UNUSED, uint32_t set VKF_UNUSED,
                                   uint32_t descriptorWriteCount, const VkWriteDescriptorSet *pDescriptorWrites)
{
    vkf_footprint_add_descriptors(&cmd->footprint, descriptorWriteCount, pDescriptorWrites);
}

static bool is_template(VkDescriptorUpdateTemplate template)
{
    return vkf_object_is_live((uint64_t) template, VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE);
}

static bool check_template(struct vkf_recording *state, VkDescriptorUpdateTemplate template, const void *data)
{
    struct vkf_check check = vkf_check_implicit(state, &vkf_rules_CmdPushDescriptorSetWithTemplate);

    if (!is_template(template))
        vkf_check_refuse(&check, "descriptorUpdateTemplate-parameter", "descriptorUpdateTemplate names no template");
    if (!data)
        vkf_check_refuse(&check, "pData-01686", "pData is null");
    return vkf_check_conclude(&check, state);
}

static void push(struct vkf_command_buffer *cmd, VkDescriptorUpdateTemplate template, VkPipelineLayout layout,
                 uint32_t set, const void *data)
{
    struct vkf_template_writes expanded;

    vkf_arena_reset(&cmd->scratch);
    if (!vkf_template_expand(template, VK_NULL_HANDLE, data, &cmd->scratch, &expanded)) {
        vkf_recording_fail(&cmd->state, VK_ERROR_OUT_OF_HOST_MEMORY);
    } else if (expanded.count) {
        VKF_RECORD(cmd, CmdPushDescriptorSet, expanded.bind_point, layout, set, expanded.count, expanded.writes);
        vkf_footprint_add_descriptors(&cmd->footprint, expanded.count, expanded.writes);
    }
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle,
                                                                VkDescriptorUpdateTemplate template,
                                                                VkPipelineLayout layout, uint32_t set,
                                                                const void *pData)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdPushDescriptorSetWithTemplate.name);

    if (cmd && check_template(&cmd->state, template, pData))
        push(cmd, template, layout, set, pData);
}

#ifdef VK_KHR_maintenance6
void vkf_note_CmdPushDescriptorSet2(struct vkf_command_buffer *cmd, const VkPushDescriptorSetInfoKHR *pInfo)
{
    if (pInfo->pDescriptorWrites)
        vkf_footprint_add_descriptors(&cmd->footprint, pInfo->descriptorWriteCount, pInfo->pDescriptorWrites);
}

static bool check_template_info(struct vkf_recording *state, const VkPushDescriptorSetWithTemplateInfoKHR *info)
{
    struct vkf_check check = vkf_check_implicit(state, &vkf_rules_CmdPushDescriptorSetWithTemplate2);

    if (!info)
        vkf_check_refuse(&check, "pPushDescriptorSetWithTemplateInfo-parameter",
                         "pPushDescriptorSetWithTemplateInfo is null");
    if (info && !is_template(info->descriptorUpdateTemplate))
        vkf_check_refuse(&check, "VUID-VkPushDescriptorSetWithTemplateInfo-descriptorUpdateTemplate-parameter",
                         "descriptorUpdateTemplate names no template");
    if (info && !info->pData)
        vkf_check_refuse(&check, "VUID-VkPushDescriptorSetWithTemplateInfo-pData-01686", "pData is null");
    return vkf_check_conclude(&check, state);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdPushDescriptorSetWithTemplate2(VkCommandBuffer handle,
                                                                 const VkPushDescriptorSetWithTemplateInfoKHR *pInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdPushDescriptorSetWithTemplate2.name);

    if (cmd && check_template_info(&cmd->state, pInfo))
        push(cmd, pInfo->descriptorUpdateTemplate, pInfo->layout, pInfo->set, pInfo->pData);
}
#endif
