/* Scales a view's picture down, which smooths its edges, brings it to the host and saves it. */
#pragma once

#include "examples/ferry/view.h"

struct photo {
    VkExtent2D extent;
    struct image image;
    struct buffer pixels;
};

void photo_init(struct photo *photo, const struct gpu *gpu, VkExtent2D extent);
void photo_finish(const struct photo *photo, const struct gpu *gpu);
void photo_record(const struct photo *photo, VkCommandBuffer cmd, const struct view *view);

/* Writes a PNG file once the commands have run. Prints the cause if it fails. */
bool photo_save(const struct photo *photo, const char *path);
