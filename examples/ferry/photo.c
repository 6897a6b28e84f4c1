#include "examples/ferry/photo.h"

#include <err.h>
#include <png.h>

void photo_init(struct photo *photo, const struct gpu *gpu, VkExtent2D extent)
{
    photo->extent = extent;
    photo->image = image_create(gpu, attachment_formats[PICTURE], extent,
                                VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    photo->pixels =
        buffer_create(gpu, VK_BUFFER_USAGE_TRANSFER_DST_BIT, NULL, (size_t)extent.width * extent.height * 4);
}

void photo_finish(const struct photo *photo, const struct gpu *gpu)
{
    buffer_destroy(gpu, &photo->pixels);
    image_destroy(gpu, &photo->image);
}

static void prepare_transfer(VkCommandBuffer cmd, VkImage image, VkImageLayout from, VkImageLayout to)
{
    const VkImageMemoryBarrier2 barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .srcStageMask = VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_2_TRANSFER_BIT,
        .srcAccessMask = VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT,
        .dstAccessMask = VK_ACCESS_2_TRANSFER_READ_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = image,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    const VkDependencyInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .imageMemoryBarrierCount = 1,
        .pImageMemoryBarriers = &barrier,
    };

    vkCmdPipelineBarrier2(cmd, &info);
}

static void show_to_host(VkCommandBuffer cmd)
{
    const VkMemoryBarrier2 barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
        .srcStageMask = VK_PIPELINE_STAGE_2_TRANSFER_BIT,
        .srcAccessMask = VK_ACCESS_2_TRANSFER_WRITE_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_2_HOST_BIT,
        .dstAccessMask = VK_ACCESS_2_HOST_READ_BIT,
    };
    const VkDependencyInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .memoryBarrierCount = 1,
        .pMemoryBarriers = &barrier,
    };

    vkCmdPipelineBarrier2(cmd, &info);
}

void photo_record(const struct photo *photo, VkCommandBuffer cmd, const struct view *view)
{
    const VkImageLayout source = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    const VkImageLayout destination = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    const VkImageSubresourceLayers color = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1};
    const VkImageBlit blit = {
        .srcSubresource = color,
        .srcOffsets[1] = {(int32_t)view->extent.width, (int32_t)view->extent.height, 1},
        .dstSubresource = color,
        .dstOffsets[1] = {(int32_t)photo->extent.width, (int32_t)photo->extent.height, 1},
    };
    const VkBufferImageCopy copy = {
        .imageSubresource = color,
        .imageExtent = {photo->extent.width, photo->extent.height, 1},
    };
    VkImage large = view->images[PICTURE].handle;
    VkImage small = photo->image.handle;

    prepare_transfer(cmd, large, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL, source);
    prepare_transfer(cmd, small, VK_IMAGE_LAYOUT_UNDEFINED, destination);
    vkCmdBlitImage(cmd, large, source, small, destination, 1, &blit, VK_FILTER_LINEAR);
    prepare_transfer(cmd, small, destination, source);
    vkCmdCopyImageToBuffer(cmd, small, source, photo->pixels.handle, 1, &copy);
    show_to_host(cmd);
}

bool photo_save(const struct photo *photo, const char *path)
{
    png_image png = {
        .version = PNG_IMAGE_VERSION,
        .width = photo->extent.width,
        .height = photo->extent.height,
        .format = PNG_FORMAT_RGBA,
    };
    /* libpng's own file writer removes the path when it fails, whatever was there. */
    FILE *file = fopen(path, "wb");

    if (!file) {
        warn("cannot write %s", path);
        return false;
    }
    bool written = png_image_write_to_stdio(&png, file, 0, photo->pixels.data, 0, NULL);
    if (fclose(file) != 0 || !written) {
        warn("cannot write %s", path);
        return false;
    }
    return true;
}
