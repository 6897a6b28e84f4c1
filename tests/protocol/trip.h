/* For tests that send single values through the codec. */
#pragma once

#include "generated/calls.h"
#include "tests/support/check.h"

/* As a pointer it faults when followed. As a handle it names no live object. */
#define GARBAGE ((void *)0xdead0)
#define LIVE ((void *)0x100)

/* A live render pass whose subpass has these aspects. */
#define PASS_WITH(aspects) ((VkRenderPass)(uintptr_t)(0x100 | (aspects)))

extern struct vkf_writer writer;
extern struct vkf_reader reader;

/* Empties the writer. What earlier trips decoded stays valid until trip_finish(), which is a cmocka teardown. */
struct vkf_writer *trip_writer(void);
int trip_finish(void **state);

/* Over what the writer holds. */
struct vkf_reader *trip_reader(void);

/* Asserts that the reader took everything without an error. */
void trip_assert_read(void);

/* A structure as the other end sees it. */
#define TRIP(Type, value)                                                                                              \
    ({                                                                                                                 \
        Type decoded_;                                                                                                 \
        vkf_put_##Type(trip_writer(), (value));                                                                        \
        vkf_get_##Type(trip_reader(), &decoded_);                                                                      \
        trip_assert_read();                                                                                            \
        decoded_;                                                                                                      \
    })
