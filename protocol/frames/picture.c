#include "protocol/frames/picture.h"

#define ALPHA 0xff000000u

struct vkf_picture vkf_picture_of(VkExtent2D extent)
{
    uint32_t columns = (extent.width + VKF_TILE - 1) / VKF_TILE;
    uint32_t rows = (extent.height + VKF_TILE - 1) / VKF_TILE;

    return (struct vkf_picture){.width = extent.width,
                                .height = extent.height,
                                .columns = columns,
                                .tile_count = columns * rows,
                                .padded_width = columns * VKF_TILE,
                                .padded_height = rows * VKF_TILE};
}

static bool needs_converting(uint32_t flags)
{
    return flags & (VKF_STREAM_RED_FIRST | VKF_STREAM_FILL_ALPHA);
}

#define SWAP_RED_AND_BLUE(pixels) (((pixels)&0xff00ff00) | ((pixels) >> 16 & 0xff) | ((pixels)&0xff) << 16)

static void convert(uint32_t *restrict to, const uint32_t *restrict from, uint32_t count, uint32_t flags)
{
    typedef uint32_t four __attribute__((vector_size(16), aligned(4), may_alias));
    const uint32_t alpha = flags & VKF_STREAM_FILL_ALPHA ? ALPHA : 0;
    const bool swaps = flags & VKF_STREAM_RED_FIRST;
    uint32_t x = 0;

    if (!needs_converting(flags)) {
        memcpy(to, from, count * sizeof *to);
        return;
    }
    for (; x + 4 <= count; x += 4) {
        four pixels = *(const four *)(from + x);
        if (swaps)
            pixels = SWAP_RED_AND_BLUE(pixels);
        *(four *)(to + x) = pixels | alpha;
    }
    for (; x < count; x++)
        to[x] = (swaps ? SWAP_RED_AND_BLUE(from[x]) : from[x]) | alpha;
}

void vkf_picture_fill(struct vkf_picture *picture, const uint32_t *packed, uint32_t flags)
{
    for (size_t y = 0; y < picture->height; y++)
        convert(picture->pixels + y * picture->padded_width, packed + y * picture->width, picture->width, flags);
}

/* One tile's worth of a row, in the picture's form: where it lies if it has that form already. */
static const uint32_t *normalise(const uint32_t *from, uint32_t count, uint32_t flags, uint32_t *restrict room)
{
    if (count == VKF_TILE && !needs_converting(flags))
        return from;

    convert(room, from, count, flags);
    for (uint32_t x = count; x < VKF_TILE; x++)
        room[x] = room[count - 1];
    return room;
}

void vkf_picture_take(struct vkf_picture *picture, const uint32_t *packed, uint32_t flags, bool *changed)
{
    uint32_t room[VKF_TILE];

    for (uint32_t y = 0; y < picture->padded_height; y++) {
        const uint32_t *source = packed + (size_t)VKF_MIN(y, picture->height - 1) * picture->width;
        uint32_t *row = picture->pixels + (size_t)y * picture->padded_width;
        bool *tile = changed + y / VKF_TILE * picture->columns;

        for (uint32_t x = 0; x < picture->width; x += VKF_TILE, tile++) {
            const uint32_t *part = normalise(source + x, VKF_MIN(picture->width - x, VKF_TILE), flags, room);
            *tile = *tile || memcmp(row + x, part, sizeof room) != 0;
            if (*tile)
                memcpy(row + x, part, sizeof room);
        }
    }
}

bool vkf_tile_is_opaque(const struct vkf_picture *picture, uint32_t tile)
{
    const uint32_t *row = vkf_tile_pixels(picture, tile);
    uint32_t common = ALPHA;

    for (uint32_t y = 0; y < VKF_TILE; y++, row += picture->padded_width) {
        for (uint32_t x = 0; x < VKF_TILE; x++)
            common &= row[x];
    }
    return common == ALPHA;
}
