#include "protocol/frames/colour.h"

/* SSE2 cannot multiply 32-bit lanes. A resolver would run before ThreadSanitizer is ready. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* Coefficients have 16 bits of fraction. */
enum { HALF = 1 << 15, NEUTRAL = 128 };

static inline int32_t clamp(int32_t value)
{
    int32_t above_zero = value < 0 ? 0 : value;
    return above_zero > UINT8_MAX ? UINT8_MAX : above_zero;
}

VECTORISED static void to_luma(const uint32_t *restrict row, uint8_t *restrict luma)
{
    for (size_t x = 0; x < VKF_TILE; x++) {
        uint32_t sum = 13933 * (row[x] >> 16 & 0xff) + 46871 * (row[x] >> 8 & 0xff) + 4732 * (row[x] & 0xff);
        luma[x] = (uint8_t)((sum + HALF) >> 16);
    }
}

VECTORISED static void to_chroma(const uint32_t *restrict upper, const uint32_t *restrict lower, uint8_t *restrict cb,
                                 uint8_t *restrict cr)
{
    for (size_t x = 0; x < VKF_TILE / 2; x++) {
        uint32_t a = upper[2 * x], b = upper[2 * x + 1], c = lower[2 * x], d = lower[2 * x + 1];
        uint32_t outer = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff);
        int32_t red = (int32_t)(outer >> 16);
        int32_t green = (int32_t)(((a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00)) >> 8);
        int32_t blue = (int32_t)(outer & 0xffff);

        /* Each is the sum of four pixels, hence two more bits. */
        cb[x] = (uint8_t)clamp((32768 * blue - 7509 * red - 25259 * green + (NEUTRAL << 18) + 4 * HALF) >> 18);
        cr[x] = (uint8_t)clamp((32768 * red - 29763 * green - 3005 * blue + (NEUTRAL << 18) + 4 * HALF) >> 18);
    }
}

static inline uint32_t pack(int32_t luma, int32_t red, int32_t green, int32_t blue)
{
    return 0xff000000 | (uint32_t)(clamp(luma + red) << 16 | clamp(luma + green) << 8 | clamp(luma + blue));
}

VECTORISED static void to_pixels(uint32_t *restrict row, const uint8_t *restrict luma, const uint8_t *restrict cb,
                                 const uint8_t *restrict cr)
{
    for (size_t x = 0; x < VKF_TILE / 2; x++) {
        int32_t red = (103206 * (cr[x] - NEUTRAL) + HALF) >> 16;
        int32_t green = (-12276 * (cb[x] - NEUTRAL) - 30679 * (cr[x] - NEUTRAL) + HALF) >> 16;
        int32_t blue = (121609 * (cb[x] - NEUTRAL) + HALF) >> 16;

        row[2 * x] = pack(luma[2 * x], red, green, blue);
        row[2 * x + 1] = pack(luma[2 * x + 1], red, green, blue);
    }
}

static uint8_t *sample_at(uint8_t *const *planes, const int *strides, size_t plane, size_t x, size_t y)
{
    size_t step = plane ? 2 : 1;
    return planes[plane] + (ptrdiff_t)(y / step) * strides[plane] + x / step;
}

void vkf_tile_to_ycbcr(const struct vkf_picture *picture, uint32_t tile, uint8_t *const *planes, const int *strides)
{
    const uint32_t *row = vkf_tile_pixels(picture, tile);
    size_t x = vkf_tile_x(picture, tile);
    size_t top = vkf_tile_y(picture, tile);

    for (size_t y = top; y < top + VKF_TILE; y++, row += picture->padded_width) {
        to_luma(row, sample_at(planes, strides, 0, x, y));
        if (y % 2)
            to_chroma(row - picture->padded_width, row, sample_at(planes, strides, 1, x, y),
                      sample_at(planes, strides, 2, x, y));
    }
}

void vkf_tile_from_ycbcr(struct vkf_picture *picture, uint32_t tile, uint8_t *const *planes, const int *strides)
{
    uint32_t *row = vkf_tile_pixels(picture, tile);
    size_t x = vkf_tile_x(picture, tile);
    size_t top = vkf_tile_y(picture, tile);

    for (size_t y = top; y < top + VKF_TILE; y++, row += picture->padded_width)
        to_pixels(row, sample_at(planes, strides, 0, x, y), sample_at(planes, strides, 1, x, y),
                  sample_at(planes, strides, 2, x, y));
}
