/* Host image copies. Texels travel tightly packed, so the gaps between the program's rows are neither read nor
 * written. A copy to an image does not wait. */
#include <stdlib.h>

#include "client_icd/memory/host_access.h"
#include "client_icd/objects/resource.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* A larger region travels in several calls. */
#define PIECE_SIZE VKF_MIB(16)
/* The driver's own layout cannot be cut, so it has to fit in one. */
#define MAX_OPAQUE_SIZE (VKF_MAX_MESSAGE - VKF_KIB(1))

struct copy {
    VkDevice device;
    bool to_image;
    VkfImagePart part;
    uint8_t *host;
    uint32_t row_length, image_height;
};

/* Rows of texel blocks in the program's memory. A slice is a layer, or one step in depth. */
struct block_rows {
    uint8_t *start;
    uint64_t row_size, row_pitch, slice_pitch;
    uint32_t rows, slices;
};

static struct vkf_texel_block block_of(VkFormat format, VkImageAspectFlags aspect)
{
    switch (aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT:
        return vkf_texel_block(format == VK_FORMAT_D16_UNORM || format == VK_FORMAT_D16_UNORM_S8_UINT
                                   ? VK_FORMAT_D16_UNORM
                                   : VK_FORMAT_D32_SFLOAT);
    case VK_IMAGE_ASPECT_STENCIL_BIT:
        return vkf_texel_block(VK_FORMAT_S8_UINT);
    case VK_IMAGE_ASPECT_PLANE_0_BIT:
    case VK_IMAGE_ASPECT_PLANE_1_BIT:
    case VK_IMAGE_ASPECT_PLANE_2_BIT:
        return vkf_texel_block(vkf_plane_format(format, (uint32_t)__builtin_ctz(aspect / VK_IMAGE_ASPECT_PLANE_0_BIT)));
    default:
        return vkf_texel_block(format);
    }
}

static uint32_t blocks(uint32_t texels, uint32_t block)
{
    return (uint32_t)(((uint64_t)texels + block - 1) / block);
}

static VkResult transfer(const struct copy *copy, const VkfImagePart *part, uint64_t size, void *texels)
{
    return copy->to_image ? vkf_send_WriteImage(copy->device, part, (uint32_t)size, texels)
                          : vkf_call_ReadImage(copy->device, part, (uint32_t)size, texels);
}

static void repack(const struct block_rows *host, uint8_t *packed, bool from_host)
{
    for (uint32_t slice = 0; slice < host->slices; slice++) {
        for (uint32_t row = 0; row < host->rows; row++, packed += host->row_size) {
            uint8_t *spread = host->start + slice * host->slice_pitch + row * host->row_pitch;
            memcpy(from_host ? packed : spread, from_host ? spread : packed, (size_t)host->row_size);
        }
    }
}

static VkResult copy_piece(const struct copy *copy, const VkfImagePart *part, const struct block_rows *host)
{
    const uint64_t slice_size = host->row_size * host->rows;
    const uint64_t size = slice_size * host->slices;
    if (host->row_pitch == host->row_size && (host->slices == 1 || host->slice_pitch == slice_size))
        return transfer(copy, part, size, host->start);

    uint8_t *packed = malloc((size_t)size);
    if (!packed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (copy->to_image)
        repack(host, packed, true);
    VkResult result = transfer(copy, part, size, packed);
    if (!copy->to_image && result == VK_SUCCESS)
        repack(host, packed, false);
    free(packed);
    return result;
}

/* `first_row` and `height` are in texels. */
static VkfImagePart part_of(VkfImagePart part, uint32_t first_slice, uint32_t slices, uint32_t first_row,
                            uint32_t height)
{
    if (part.extent.depth > 1) {
        part.offset.z += (int32_t)first_slice;
        part.extent.depth = slices;
    } else {
        part.subresource.baseArrayLayer += first_slice;
        part.subresource.layerCount = slices;
    }
    part.offset.y += (int32_t)first_row;
    part.extent.height = VKF_MIN(height, part.extent.height - first_row);
    return part;
}

static VkResult copy_texels(const struct copy *copy, struct vkf_texel_block block)
{
    const VkExtent3D extent = copy->part.extent;
    struct block_rows all = {.row_size = (uint64_t)blocks(extent.width, block.width) * block.size,
                             .row_pitch =
                                 (uint64_t)blocks(VKF_MAX(copy->row_length, extent.width), block.width) * block.size,
                             .rows = blocks(extent.height, block.height),
                             .slices = extent.depth * copy->part.subresource.layerCount};
    all.slice_pitch = all.row_pitch * blocks(VKF_MAX(copy->image_height, extent.height), block.height);
    if (!all.row_size || !all.rows)
        return VK_SUCCESS;

    const uint32_t row_step = (uint32_t)VKF_MAX(PIECE_SIZE / all.row_size, 1u);
    const uint32_t slice_step = VKF_MAX(row_step / all.rows, 1u);
    VkResult result = VK_SUCCESS;
    for (uint32_t slice = 0; result == VK_SUCCESS && slice < all.slices; slice += slice_step) {
        for (uint32_t row = 0; result == VK_SUCCESS && row < all.rows; row += row_step) {
            struct block_rows piece = all;
            piece.start = copy->host + slice * all.slice_pitch + row * all.row_pitch;
            piece.rows = VKF_MIN(row_step, all.rows - row);
            piece.slices = VKF_MIN(slice_step, all.slices - slice);
            VkfImagePart part = part_of(copy->part, slice, piece.slices, row * block.height, piece.rows * block.height);
            result = copy_piece(copy, &part, &piece);
        }
    }
    return result;
}

/* With VK_HOST_IMAGE_COPY_MEMCPY, each layer is as large as the driver says. */
static VkResult copy_opaque(const struct copy *copy)
{
    const VkImageSubresourceLayers all = copy->part.subresource;
    VkfImagePart part = copy->part;
    uint8_t *host = copy->host;
    VkResult result = VK_SUCCESS;

    part.subresource.layerCount = 1;
    for (uint32_t i = 0; result == VK_SUCCESS && i < all.layerCount; i++) {
        part.subresource.baseArrayLayer = all.baseArrayLayer + i;
        const VkImageSubresource2EXT layer = {
            VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2_EXT, NULL, {all.aspectMask, all.mipLevel, all.baseArrayLayer + i}};
        VkSubresourceHostMemcpySizeEXT opaque = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_HOST_MEMCPY_SIZE_EXT};
        VkSubresourceLayout2EXT layout = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2_EXT, .pNext = &opaque};

        result = vkf_ask_GetImageSubresourceLayout2(copy->device, part.image, &layer, &layout);
        if (result == VK_SUCCESS)
            result =
                opaque.size <= MAX_OPAQUE_SIZE ? transfer(copy, &part, opaque.size, host) : VK_ERROR_OUT_OF_HOST_MEMORY;
        host += opaque.size;
    }
    return result;
}

static VkResult copy_region(struct copy *copy)
{
    const struct vkf_image *image = vkf_image_from(copy->part.image);
    VkImageSubresourceLayers *subresource = &copy->part.subresource;
    struct vkf_texel_block block = block_of(image ? image->format : VK_FORMAT_UNDEFINED, subresource->aspectMask);

    if (!image || !block.size)
        return VK_ERROR_INITIALIZATION_FAILED;
    if (subresource->layerCount == VK_REMAINING_ARRAY_LAYERS)
        subresource->layerCount = image->layers - VKF_MIN(subresource->baseArrayLayer, image->layers);
    return copy->part.flags & VK_HOST_IMAGE_COPY_MEMCPY_EXT ? copy_opaque(copy) : copy_texels(copy, block);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CopyMemoryToImage(VkDevice device, const VkCopyMemoryToImageInfoEXT *pInfo)
{
    struct vkf_reach reach = {0};
    VkResult result = VK_SUCCESS;

    vkf_host_access_add(&reach, pInfo->dstImage, true);
    vkf_host_access_begin(device, &reach);
    for (uint32_t i = 0; result == VK_SUCCESS && i < pInfo->regionCount; i++) {
        const VkMemoryToImageCopyEXT *region = &pInfo->pRegions[i];
        const VkfImagePart part = {pInfo->dstImage,          pInfo->dstImageLayout, pInfo->flags,
                                   region->imageSubresource, region->imageOffset,   region->imageExtent};
        result = copy_region(&(struct copy){device, true, part, (void *)region->pHostPointer, region->memoryRowLength,
                                            region->memoryImageHeight});
    }
    return vkf_host_access_end(device, &reach, result);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CopyImageToMemory(VkDevice device, const VkCopyImageToMemoryInfoEXT *pInfo)
{
    struct vkf_reach reach = {0};
    VkResult result = VK_SUCCESS;

    vkf_host_access_add(&reach, pInfo->srcImage, false);
    vkf_host_access_begin(device, &reach);
    vkf_reach_finish(&reach);
    for (uint32_t i = 0; result == VK_SUCCESS && i < pInfo->regionCount; i++) {
        const VkImageToMemoryCopyEXT *region = &pInfo->pRegions[i];
        const VkfImagePart part = {pInfo->srcImage,          pInfo->srcImageLayout, pInfo->flags,
                                   region->imageSubresource, region->imageOffset,   region->imageExtent};
        result = copy_region(&(struct copy){device, false, part, region->pHostPointer, region->memoryRowLength,
                                            region->memoryImageHeight});
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CopyImageToImage(VkDevice device, const VkCopyImageToImageInfoEXT *pInfo)
{
    struct vkf_reach reach = {0};

    vkf_host_access_add(&reach, pInfo->srcImage, false);
    vkf_host_access_add(&reach, pInfo->dstImage, true);
    vkf_host_access_begin(device, &reach);
    return vkf_host_access_end(device, &reach, vkf_send_CopyImageToImage(device, pInfo));
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_TransitionImageLayout(VkDevice device, uint32_t count,
                                                         const VkHostImageLayoutTransitionInfoEXT *pTransitions)
{
    struct vkf_reach reach = {0};

    for (uint32_t i = 0; i < count; i++)
        vkf_host_access_add(&reach, pTransitions[i].image, true);
    vkf_host_access_begin(device, &reach);
    return vkf_host_access_end(device, &reach, vkf_send_TransitionImageLayout(device, count, pTransitions));
}
