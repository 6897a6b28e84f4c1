/* Exact tiles on the wire: groups, ended by a u32 0. A group is a u32 count, that many u32 tile numbers, a u32 length
 * and an LZ4 block of the tiles' pixels, in which each row but a tile's first is XORed with the one above. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/codec/writer.h"
#include "protocol/frames/picture.h"

enum { VKF_GROUP_TILES = 16 };

/* Scratch space, too large for a stack. */
struct vkf_tile_group {
    uint32_t rows[VKF_GROUP_TILES * VKF_TILE][VKF_TILE];
};

/* Writes the marked tiles and unmarks them. Stops after the group with which the writer passes `budget` bytes. */
void vkf_put_tiles(struct vkf_writer *w, const struct vkf_picture *picture, bool *marked, size_t budget,
                   struct vkf_tile_group *scratch);

void vkf_get_tiles(struct vkf_reader *r, struct vkf_picture *picture, struct vkf_tile_group *scratch);
