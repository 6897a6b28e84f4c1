#include "tests/protocol/trip.h"

struct vkf_writer writer;
struct vkf_reader reader;
static struct vkf_arena arena;

static bool is_live(uint64_t handle, VKF_UNUSED VkObjectType type)
{
    return handle != (uintptr_t)GARBAGE;
}

static VkImageAspectFlags subpass_aspects(VkRenderPass pass, VKF_UNUSED uint32_t subpass)
{
    return (uint64_t)pass & (VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT);
}

struct vkf_writer *trip_writer(void)
{
    static const struct vkf_oracle oracle = {.is_live = is_live, .subpass_aspects = subpass_aspects};

    vkf_writer_finish(&writer);
    writer = (struct vkf_writer){.oracle = &oracle};
    return &writer;
}

struct vkf_reader *trip_reader(void)
{
    assert_false(writer.failed);
    reader = vkf_reader_over(writer.bytes, writer.size);
    reader.arena = &arena;
    return &reader;
}

void trip_assert_read(void)
{
    if (reader.error)
        vkf_fail("decoding failed: %s", reader.error);
    assert_int_equal(vkf_reader_left(&reader), 0);
}

int trip_finish(VKF_UNUSED void **state)
{
    vkf_writer_finish(&writer);
    vkf_arena_finish(&arena);
    return 0;
}
