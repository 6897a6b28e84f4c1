/* ffmpeg's Vulkan filters give the frames that they give natively. One run takes many filters, as starting is slow. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/programs/programs.h"

enum { FRAMES = 5 };

static const char *const vulkan_filters[] = {
    "gblur_vulkan",
    "avgblur_vulkan",
    "scale_vulkan=w=96:h=64",
    "hflip_vulkan",
    "vflip_vulkan",
    "flip_vulkan",
    "transpose_vulkan",
    "chromaber_vulkan=dist_x=4:dist_y=3",
    "split[under][large];[large]scale_vulkan=w=64:h=48[over];[under][over]overlay_vulkan=x=16:y=8",
    "split[top][plain];[plain]hflip_vulkan[bottom];[top][bottom]blend_vulkan=all_mode=multiply",
    NULL,
};
static const char *const placebo_filters[] = {"libplacebo=w=96:h=64", "libplacebo=w=240:h=180", NULL};

/*
 * Output stream N is the test pattern after filter N. `reverse` has every frame drawn before the first is uploaded:
 * otherwise ffmpeg may draw over a frame that is still being uploaded, and two native runs differ.
 */
static char *filter_graph(const char *const *filters, const char *format)
{
    char *graph = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&graph, &size);

    assert_non_null(stream);
    for (size_t i = 0; filters[i]; i++)
        fprintf(stream, "%stestsrc2=s=160x120:r=%d:d=1,format=%s,reverse,hwupload,%s,hwdownload,format=%s",
                i ? ";" : "", FRAMES, format, filters[i], format);
    assert_int_equal(fclose(stream), 0);
    return graph;
}

/* The lines of a framemd5 listing that belong to one stream, for free(). */
static char *frames_of(const char *listing, size_t index)
{
    char *prefix = vkf_rig_format("\n%zu, ", index);
    char *frames = vkf_rig_allocate(strlen(listing) + 1);

    for (const char *line = strstr(listing, prefix); line; line = strstr(line + 1, prefix))
        strncat(frames, line, 1 + strcspn(line + 1, "\n"));
    free(prefix);
    return frames;
}

/* The pattern moves, so a filter that works cannot give the same digest twice. */
static void assert_moving_picture(const char *frames)
{
    const char *last_digest = strrchr(frames, ' ');

    assert_int_equal(vkf_rig_occurrences(frames, "\n"), FRAMES);
    assert_int_equal(vkf_rig_occurrences(frames, last_digest), 1);
}

static void assert_native_frames(const char *const *filters, const char *format)
{
    char *graph = filter_graph(filters, format);
    const char *const *argv = VKF_STRINGS("ffmpeg", "-nostdin", "-v", "error", "-init_hw_device", "vulkan=v:0",
                                          "-filter_hw_device", "v", "-filter_complex", graph, "-f", "framemd5", "-");
    struct vkf_rig_outcome native = vkf_run_natively(argv);
    struct vkf_rig_outcome remote = vkf_run_through(vkf_variant_server(), argv, false);

    for (size_t i = 0; filters[i]; i++) {
        char *expected = frames_of(native.out, i);
        char *frames = frames_of(remote.out, i);
        assert_moving_picture(expected);
        if (strcmp(frames, expected) != 0)
            vkf_fail("%s in %s gave%s\nbut natively%s\n%s", filters[i], format, frames, expected, remote.err);
        free(frames);
        free(expected);
    }
    vkf_rig_outcome_finish(&remote);
    vkf_rig_outcome_finish(&native);
    free(graph);
}

static void vulkan_filters_give_native_packed_frames(VKF_UNUSED void **state)
{
    assert_native_frames(vulkan_filters, "rgba");
}

static void vulkan_filters_give_native_planar_frames(VKF_UNUSED void **state)
{
    assert_native_frames(vulkan_filters, "yuv420p");
}

static void libplacebo_gives_native_packed_frames(VKF_UNUSED void **state)
{
    assert_native_frames(placebo_filters, "rgba");
}

static void libplacebo_gives_native_planar_frames(VKF_UNUSED void **state)
{
    assert_native_frames(placebo_filters, "yuv420p");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vulkan_filters_give_native_packed_frames),
        cmocka_unit_test(vulkan_filters_give_native_planar_frames),
        cmocka_unit_test(libplacebo_gives_native_packed_frames),
        cmocka_unit_test(libplacebo_gives_native_planar_frames),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
