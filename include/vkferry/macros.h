/* Small macros that every part uses. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define VKF_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define VKF_MIN(a, b) ((a) < (b) ? (a) : (b))
#define VKF_MAX(a, b) ((a) > (b) ? (a) : (b))
#define VKF_KIB(n) ((uint64_t)(n) << 10)
#define VKF_MIB(n) ((uint64_t)(n) << 20)
#define VKF_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define VKF_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define VKF_UNUSED __attribute__((unused))
#define VKF_PRINTF(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))
#define VKF_CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define VKF_SWAP(a, b)                                                                                                 \
    do {                                                                                                               \
        __typeof__(a) swapped = (a);                                                                                   \
        (a) = (b);                                                                                                     \
        (b) = swapped;                                                                                                 \
    } while (0)

/* For small helpers of the generated files, which are so long that the compiler stops inlining. With a sanitizer's
 * checks in every copy, they would take minutes to compile. */
#if defined(__OPTIMIZE__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define VKF_INLINE static inline __attribute__((always_inline))
#else
#define VKF_INLINE static inline
#endif

/* `unit` is a power of two. */
static inline uint64_t vkf_round_down(uint64_t value, uint64_t unit)
{
    return value & ~(unit - 1);
}

static inline uint64_t vkf_round_up(uint64_t value, uint64_t unit)
{
    return vkf_round_down(value + unit - 1, unit);
}
