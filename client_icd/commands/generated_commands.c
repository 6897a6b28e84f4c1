/* Device-generated commands.
 *
 * Explicit preprocessing reads the state of a command buffer that is still being recorded, which the server does not
 * have yet. Vulkan requires the execution to have the same state and the same inputs, so the preprocessing is left to
 * it: the layout loses its flag, and the separate step records nothing. */
#include "client_icd/commands/record.h"
#include "client_icd/core/device.h"
#include "generated/remote.h"

#ifdef VK_EXT_device_generated_commands
VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateIndirectCommandsLayout(VkDevice device,
                                                                const VkIndirectCommandsLayoutCreateInfoEXT *pInfo,
                                                                const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                                VkIndirectCommandsLayoutEXT *pLayout)
{
    struct vkf_object *layout =
        vkf_object_create(device, VK_OBJECT_TYPE_INDIRECT_COMMANDS_LAYOUT_EXT, sizeof *layout, NULL, pLayout);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkIndirectCommandsLayoutCreateInfoEXT info = *pInfo;
    info.flags &= ~(VkFlags)VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT;
    return vkf_object_created(layout, vkf_send_CreateIndirectCommandsLayout(device, &info, pLayout), pLayout);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetGeneratedCommandsMemoryRequirements(
    VkDevice device, const VkGeneratedCommandsMemoryRequirementsInfoEXT *pInfo, VkMemoryRequirements2 *pRequirements)
{
    VkMemoryRequirements *needs = &pRequirements->memoryRequirements;

    *needs = (VkMemoryRequirements){0};
    vkf_call_GetGeneratedCommandsMemoryRequirements(device, pInfo, pRequirements);
    needs->memoryTypeBits = vkf_memory_types_offered(&vkf_device_from(device)->physical->memory, needs->memoryTypeBits);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdPreprocessGeneratedCommands(VkCommandBuffer handle,
                                                              const VkGeneratedCommandsInfoEXT *pInfo,
                                                              VkCommandBuffer stateCommandBuffer VKF_UNUSED)
{
    vkf_command_admit(handle, &vkf_rules_CmdPreprocessGeneratedCommands, !pInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdExecuteGeneratedCommands(VkCommandBuffer handle, VkBool32 isPreprocessed VKF_UNUSED,
                                                           const VkGeneratedCommandsInfoEXT *pInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_admit(handle, &vkf_rules_CmdExecuteGeneratedCommands, !pInfo);
    if (!cmd)
        return;

    VKF_RECORD(cmd, CmdExecuteGeneratedCommands, VK_FALSE, pInfo);
    cmd->footprint.follows_addresses = true;
}
#endif
