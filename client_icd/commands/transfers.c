/* The exact bytes that transfer commands touch, so that a small copy costs no comparison of a large buffer. */
#include "generated/commands.h"

void vkf_note_CmdFillBuffer(struct vkf_command_buffer *cmd, VkBuffer dstBuffer, VkDeviceSize dstOffset,
                            VkDeviceSize size, uint32_t data VKF_UNUSED)
{
    vkf_footprint_add_buffer(&cmd->footprint, dstBuffer, dstOffset, size, true);
}

void vkf_note_CmdUpdateBuffer(struct vkf_command_buffer *cmd, VkBuffer dstBuffer, VkDeviceSize dstOffset,
                              VkDeviceSize dataSize, const void *pData VKF_UNUSED)
{
    vkf_footprint_add_buffer(&cmd->footprint, dstBuffer, dstOffset, dataSize, true);
}

void vkf_note_CmdCopyBuffer(struct vkf_command_buffer *cmd, VkBuffer srcBuffer, VkBuffer dstBuffer,
                            uint32_t regionCount, const VkBufferCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++) {
        vkf_footprint_add_buffer(&cmd->footprint, srcBuffer, pRegions[i].srcOffset, pRegions[i].size, false);
        vkf_footprint_add_buffer(&cmd->footprint, dstBuffer, pRegions[i].dstOffset, pRegions[i].size, true);
    }
}

void vkf_note_CmdCopyBuffer2(struct vkf_command_buffer *cmd, const VkCopyBufferInfo2 *pInfo)
{
    for (uint32_t i = 0; pInfo->pRegions && i < pInfo->regionCount; i++) {
        const VkBufferCopy2 *region = &pInfo->pRegions[i];
        vkf_footprint_add_buffer(&cmd->footprint, pInfo->srcBuffer, region->srcOffset, region->size, false);
        vkf_footprint_add_buffer(&cmd->footprint, pInfo->dstBuffer, region->dstOffset, region->size, true);
    }
}

void vkf_note_CmdCopyBufferToImage(struct vkf_command_buffer *cmd, VkBuffer srcBuffer, VkImage dstImage,
                                   VkImageLayout dstImageLayout VKF_UNUSED, uint32_t regionCount,
                                   const VkBufferImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        vkf_footprint_add_texels(&cmd->footprint, srcBuffer, dstImage, &pRegions[i], false);
}

void vkf_note_CmdCopyImageToBuffer(struct vkf_command_buffer *cmd, VkImage srcImage,
                                   VkImageLayout srcImageLayout VKF_UNUSED, VkBuffer dstBuffer, uint32_t regionCount,
                                   const VkBufferImageCopy *pRegions)
{
    for (uint32_t i = 0; i < regionCount; i++)
        vkf_footprint_add_texels(&cmd->footprint, dstBuffer, srcImage, &pRegions[i], true);
}

static void add_regions(struct vkf_command_buffer *cmd, VkBuffer buffer, VkImage image, uint32_t count,
                        const VkBufferImageCopy2 *regions, bool writes)
{
    for (uint32_t i = 0; regions && i < count; i++) {
        const VkBufferImageCopy region = {.bufferOffset = regions[i].bufferOffset,
                                          .bufferRowLength = regions[i].bufferRowLength,
                                          .bufferImageHeight = regions[i].bufferImageHeight,
                                          .imageSubresource = regions[i].imageSubresource,
                                          .imageOffset = regions[i].imageOffset,
                                          .imageExtent = regions[i].imageExtent};
        vkf_footprint_add_texels(&cmd->footprint, buffer, image, &region, writes);
    }
}

void vkf_note_CmdCopyBufferToImage2(struct vkf_command_buffer *cmd, const VkCopyBufferToImageInfo2 *pInfo)
{
    add_regions(cmd, pInfo->srcBuffer, pInfo->dstImage, pInfo->regionCount, pInfo->pRegions, false);
}

void vkf_note_CmdCopyImageToBuffer2(struct vkf_command_buffer *cmd, const VkCopyImageToBufferInfo2 *pInfo)
{
    add_regions(cmd, pInfo->dstBuffer, pInfo->srcImage, pInfo->regionCount, pInfo->pRegions, true);
}
