#include "protocol/frames/lossless.h"

#include <lz4.h>

enum { TILE_BYTES = VKF_TILE * VKF_TILE * sizeof(uint32_t) };

static void gather(uint32_t (*restrict rows)[VKF_TILE], const uint32_t *restrict pixels, size_t stride)
{
    memcpy(rows[0], pixels, sizeof rows[0]);
    for (size_t y = 1; y < VKF_TILE; y++) {
        for (size_t x = 0; x < VKF_TILE; x++)
            rows[y][x] = pixels[y * stride + x] ^ pixels[(y - 1) * stride + x];
    }
}

/* Never reads the pixels, which another process may share. */
static void scatter(uint32_t *restrict pixels, size_t stride, uint32_t (*restrict rows)[VKF_TILE])
{
    uint32_t row[VKF_TILE] = {0};

    for (size_t y = 0; y < VKF_TILE; y++) {
        for (size_t x = 0; x < VKF_TILE; x++)
            pixels[y * stride + x] = row[x] ^= rows[y][x];
    }
}

static void put_group(struct vkf_writer *w, const uint32_t *tiles, uint32_t count, const struct vkf_tile_group *group)
{
    int size = (int)count * TILE_BYTES;

    vkf_put_u32(w, count);
    vkf_put_array(w, tiles, count, sizeof *tiles);
    vkf_put_u32(w, 0);
    size_t start = w->size;
    uint8_t *room = vkf_writer_room(w, LZ4_COMPRESSBOUND(size));
    if (room)
        w->size += (size_t)LZ4_compress_default((const char *)group, (char *)room, size, LZ4_COMPRESSBOUND(size));
    vkf_put_length(w, start);
}

void vkf_put_tiles(struct vkf_writer *w, const struct vkf_picture *picture, bool *marked, size_t budget,
                   struct vkf_tile_group *scratch)
{
    for (uint32_t tile = 0; tile < picture->tile_count && w->size <= budget;) {
        uint32_t tiles[VKF_GROUP_TILES];
        uint32_t count = 0;
        for (; tile < picture->tile_count && count < VKF_GROUP_TILES; tile++) {
            if (!marked[tile])
                continue;
            marked[tile] = false;
            gather(&scratch->rows[count * VKF_TILE], vkf_tile_pixels(picture, tile), picture->padded_width);
            tiles[count++] = tile;
        }
        if (count)
            put_group(w, tiles, count, scratch);
    }
    vkf_put_u32(w, 0);
}

static void get_group(struct vkf_reader *r, struct vkf_picture *picture, uint32_t count, struct vkf_tile_group *group)
{
    uint32_t tiles[VKF_GROUP_TILES] = {0};
    int size = (int)count * TILE_BYTES;

    vkf_get(r, tiles, count * sizeof *tiles);
    uint32_t length = vkf_get_u32(r);
    const uint8_t *block = vkf_get_in_place(r, length);
    if (!r->error && LZ4_decompress_safe((const char *)block, (char *)group, (int)length, size) != size)
        vkf_reader_fail(r, "its tiles do not decompress");

    for (uint32_t i = 0; !r->error && i < count; i++) {
        if (tiles[i] < picture->tile_count)
            scatter(vkf_tile_pixels(picture, tiles[i]), picture->padded_width, &group->rows[i * VKF_TILE]);
        else
            vkf_reader_fail(r, "a tile lies outside the picture");
    }
}

void vkf_get_tiles(struct vkf_reader *r, struct vkf_picture *picture, struct vkf_tile_group *scratch)
{
    uint32_t left = picture->tile_count;

    for (uint32_t count; (count = vkf_get_u32(r)); left -= count) {
        if (count > VKF_MIN(left, VKF_GROUP_TILES)) {
            vkf_reader_fail(r, "it has too many tiles");
            return;
        }
        get_group(r, picture, count, scratch);
    }
}
