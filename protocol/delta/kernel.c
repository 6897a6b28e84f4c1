#include "protocol/delta/kernel.h"

#if defined(__x86_64__) || defined(__i386__)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2")))
#define AVX512 __attribute__((target("avx512bw,avx512vl")))
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define INLINE static inline __attribute__((always_inline))

/* Reads a block once, since others may be writing it, and leaves that snapshot in the shadow and at `out` if it
 * differs. Returns a bit for each byte that does. The empty asm in each keeps the compiler from reading again. */
typedef uint64_t take_fn(uint8_t *out, const uint8_t *bytes, uint8_t *shadow);

/* Stores the bytes that the mask names, and touches no other. */
typedef void store_fn(uint8_t *bytes, uint8_t *shadow, const uint8_t *block, uint64_t mask);

/* Whether a block is partial follows no pattern, so both loops do without a branch on it. */
INLINE uint8_t *put_mask(uint8_t *out, uint64_t mask)
{
    memcpy(out, &mask, sizeof mask);
    return out + (mask != VKF_WHOLE_BLOCK) * sizeof mask;
}

INLINE uint8_t *encode_with(take_fn *take, uint8_t *out, struct vkf_tile *tile, const uint8_t *bytes, uint8_t *shadow,
                            unsigned count)
{
    uint64_t changed = 0;
    uint64_t partial = 0;

    for (unsigned i = 0; i < count; i++, bytes += VKF_DELTA_BLOCK, shadow += VKF_DELTA_BLOCK) {
        /* The processor's own prefetching stops at the end of each page. */
        __builtin_prefetch(bytes + VKF_DELTA_TILE);
        __builtin_prefetch(shadow + VKF_DELTA_TILE);
        const uint64_t mask = take(out, bytes, shadow);
        if (!mask)
            continue;
        changed |= UINT64_C(1) << i;
        partial |= (uint64_t)(mask != VKF_WHOLE_BLOCK) << i;
        out += (mask != VKF_WHOLE_BLOCK) * sizeof mask + VKF_DELTA_BLOCK;
    }
    tile->changed = changed;
    tile->partial = partial;
    return out;
}

INLINE const uint8_t *apply_with(store_fn *store, const uint8_t *in, struct vkf_tile tile, uint8_t *bytes,
                                 uint8_t *shadow)
{
    for (uint64_t left = tile.changed; left; left &= left - 1, in += VKF_DELTA_BLOCK) {
        const unsigned block = (unsigned)__builtin_ctzll(left);
        const size_t offset = (size_t)tile.offset + (size_t)block * VKF_DELTA_BLOCK;
        const uint64_t is_partial = tile.partial >> block & 1;
        uint64_t mask;

        __builtin_prefetch(bytes + offset + VKF_DELTA_TILE);
        __builtin_prefetch(shadow + offset + VKF_DELTA_TILE);
        memcpy(&mask, in, sizeof mask);
        in += is_partial * sizeof mask;
        store(bytes + offset, shadow + offset, in, mask | (is_partial - 1));
    }
    return in;
}

#define DEFINE_ENCODE(kind, target)                                                                                    \
    target static uint8_t *encode_##kind(uint8_t *out, struct vkf_tile *tile, const uint8_t *bytes, uint8_t *shadow,   \
                                         unsigned count)                                                               \
    {                                                                                                                  \
        return encode_with(take_##kind, out, tile, bytes, shadow, count);                                              \
    }

static inline uint64_t take_portable(uint8_t *out, const uint8_t *bytes, uint8_t *shadow)
{
    const uint64_t low_bits = 0x7f7f7f7f7f7f7f7fu;
    uint64_t now[VKF_DELTA_BLOCK / 8];
    uint64_t mask = 0;

    memcpy(now, bytes, sizeof now);
    __asm__ volatile("" : "+m"(now));
    for (size_t i = 0; i < VKF_COUNT(now); i++) {
        uint64_t x;
        memcpy(&x, shadow + 8 * i, sizeof x);
        x ^= now[i];
        /* Sets the top bit of each byte that is not zero, then gathers the eight top bits. */
        x = (((x & low_bits) + low_bits) | x) & ~low_bits;
        mask |= ((x >> 7) * 0x0102040810204080u >> 56) << 8 * i;
    }
    if (mask) {
        memcpy(shadow, now, sizeof now);
        memcpy(put_mask(out, mask), now, sizeof now);
    }
    return mask;
}

static inline void store_portable(uint8_t *bytes, uint8_t *shadow, const uint8_t *block, uint64_t mask)
{
    if (mask == VKF_WHOLE_BLOCK) {
        memcpy(bytes, block, VKF_DELTA_BLOCK);
        memcpy(shadow, block, VKF_DELTA_BLOCK);
        return;
    }
    for (unsigned word = 0; mask; word += 8, mask >>= 8) {
        if ((uint8_t)mask == UINT8_MAX) {
            memcpy(bytes + word, block + word, 8);
            memcpy(shadow + word, block + word, 8);
            continue;
        }
        for (unsigned bits = (uint8_t)mask; bits; bits &= bits - 1) {
            unsigned i = word + (unsigned)__builtin_ctz(bits);
            bytes[i] = shadow[i] = block[i];
        }
    }
}

DEFINE_ENCODE(portable, )

static const uint8_t *apply_portable(const uint8_t *in, const struct vkf_tile *tile, uint8_t *bytes, uint8_t *shadow)
{
    return apply_with(store_portable, in, *tile, bytes, shadow);
}

#if defined(__x86_64__) || defined(__i386__)
AVX2 static inline uint32_t equal_bytes(__m256i now, const uint8_t *shadow)
{
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(now, _mm256_loadu_si256((const void *)shadow)));
}

AVX2 static inline uint64_t take_avx2(uint8_t *out, const uint8_t *bytes, uint8_t *shadow)
{
    __m256i low = _mm256_loadu_si256((const void *)bytes);
    __m256i high = _mm256_loadu_si256((const void *)(bytes + 32));
    __asm__ volatile("" : "+x"(low), "+x"(high));

    const uint64_t mask = ~(equal_bytes(low, shadow) | (uint64_t)equal_bytes(high, shadow + 32) << 32);
    if (mask) {
        out = put_mask(out, mask);
        _mm256_storeu_si256((void *)shadow, low);
        _mm256_storeu_si256((void *)(shadow + 32), high);
        _mm256_storeu_si256((void *)out, low);
        _mm256_storeu_si256((void *)(out + 32), high);
    }
    return mask;
}

DEFINE_ENCODE(avx2, AVX2)

/* Only AVX-512 stores by a mask of bytes. Its narrower vectors do not lower the processor's clock. */
AVX512 static inline void store_avx512(uint8_t *bytes, uint8_t *shadow, const uint8_t *block, uint64_t mask)
{
    for (unsigned half = 0; half < VKF_DELTA_BLOCK; half += 32) {
        const __m256i now = _mm256_loadu_si256((const void *)(block + half));
        _mm256_mask_storeu_epi8(bytes + half, (__mmask32)(mask >> half), now);
        _mm256_mask_storeu_epi8(shadow + half, (__mmask32)(mask >> half), now);
    }
}

AVX512 static const uint8_t *apply_avx512(const uint8_t *in, const struct vkf_tile *tile, uint8_t *bytes,
                                          uint8_t *shadow)
{
    return apply_with(store_avx512, in, *tile, bytes, shadow);
}

static bool has_avx2(void)
{
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2");
}

static bool has_avx512(void)
{
    return has_avx2() && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
}
#elif defined(__aarch64__)
static inline uint64_t take_neon(uint8_t *out, const uint8_t *bytes, uint8_t *shadow)
{
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201u));
    uint8x16_t now[4], bits[4];

#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        now[i] = vld1q_u8(bytes + 16 * i);
        __asm__ volatile("" : "+w"(now[i]));
        bits[i] = vbicq_u8(weights, vceqq_u8(now[i], vld1q_u8(shadow + 16 * i)));
    }
    /* Three rounds of adding neighbours fold each eight bytes into one. */
    const uint8x16_t folded = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    const uint64_t mask = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(folded, folded)), 0);
    if (!mask)
        return 0;

    out = put_mask(out, mask);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        vst1q_u8(shadow + 16 * i, now[i]);
        vst1q_u8(out + 16 * i, now[i]);
    }
    return mask;
}

DEFINE_ENCODE(neon, )
#endif

const struct vkf_delta_kernel vkf_delta_kernels[] = {
#if defined(__x86_64__) || defined(__i386__)
    {"AVX-512", has_avx512, encode_avx2, apply_avx512},
    {"AVX2", has_avx2, encode_avx2, apply_portable},
#elif defined(__aarch64__)
    {"NEON", NULL, encode_neon, apply_portable},
#endif
    {"portable", NULL, encode_portable, apply_portable},
    {0},
};

const struct vkf_delta_kernel *vkf_delta_kernel = vkf_delta_kernels;

__attribute__((constructor)) static void choose_kernel(void)
{
    while (vkf_delta_kernel->is_usable && !vkf_delta_kernel->is_usable())
        vkf_delta_kernel++;
}
