/*
 * Draws a ferry at dusk into a PNG file. An ordinary Vulkan 1.3 program, which knows nothing of vkferry.
 *
 * The deferred pass runs twice: on the scene upside down, which gives the water its reflection, and then upright.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "examples/ferry/deferred.h"
#include "examples/ferry/overlay.h"
#include "examples/ferry/photo.h"
#include "examples/ferry/scene.h"

/* The upright view is twice as wide, and every device can draw 4096 pixels across. */
enum { MIN_WIDTH = 64, DEFAULT_WIDTH = 1280, MAX_WIDTH = 2048 };
enum { EXIT_USAGE = 2 };

static struct model model_create(const struct gpu *gpu)
{
    static struct scene scene;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;

    add_coast(&scene);
    add_ship(&scene);
    return (struct model){
        .vertices = buffer_create(gpu, usage, scene.vertices, scene.vertex_count * sizeof(struct vertex)),
        .lamps = buffer_create(gpu, usage, scene.lamps, scene.lamp_count * sizeof(struct lamp)),
        .vertex_count = scene.vertex_count,
        .lamp_count = scene.lamp_count,
    };
}

static void render(const struct gpu *gpu, const struct model *model, const struct photo *photo)
{
    const VkExtent2D doubled = {photo->extent.width * 2, photo->extent.height * 2};
    struct bindings bindings;
    struct deferred deferred;
    struct overlay overlay;
    struct view mirrored;
    struct view upright;

    bindings_init(&bindings, gpu);
    deferred_init(&deferred, gpu, bindings.layout);
    overlay_init(&overlay, gpu, bindings.layout);
    view_init(&mirrored, gpu, &bindings, deferred.pass, photo->extent, NULL);
    view_init(&upright, gpu, &bindings, deferred.pass, doubled, &mirrored);

    const VkCommandBuffer cmds[] = {gpu_begin(gpu), gpu_begin(gpu), gpu_begin(gpu)};
    deferred_record(&deferred, cmds[0], &mirrored, model);
    deferred_record(&deferred, cmds[0], &upright, model);
    overlay_record(&overlay, cmds[1], cmds[2], &upright, model);
    photo_record(photo, cmds[2], &upright);
    gpu_run(gpu, COUNT(cmds), cmds);

    view_finish(&upright, gpu);
    view_finish(&mirrored, gpu);
    overlay_finish(&overlay, gpu);
    deferred_finish(&deferred, gpu);
    bindings_finish(&bindings, gpu);
}

static uint32_t parse_width(const char *text)
{
    char *end;
    long width = strtol(text, &end, 10);

    if (*end || width < MIN_WIDTH || width > MAX_WIDTH)
        errx(EXIT_USAGE, "the width must be a number from %d to %d, not '%s'", MIN_WIDTH, MAX_WIDTH, text);
    return (uint32_t)width;
}

int main(int argc, char **argv)
{
    if (argc < 2 || argc > 3 || argv[1][0] == '-') {
        bool asked = argc == 2 && strcmp(argv[1], "--help") == 0;
        fprintf(asked ? stdout : stderr, "Usage: vkferry-example OUT.png [WIDTH]\n");
        return asked ? EXIT_SUCCESS : EXIT_USAGE;
    }
    uint32_t width = argc == 3 ? parse_width(argv[2]) : DEFAULT_WIDTH;
    struct gpu gpu;
    struct photo photo;

    gpu_init(&gpu, VK_API_VERSION_1_3);
    printf("Rendering on %s\n", gpu.properties.deviceName);
    struct model model = model_create(&gpu);
    photo_init(&photo, &gpu, (VkExtent2D){width, width * 9 / 16});
    render(&gpu, &model, &photo);

    bool saved = photo_save(&photo, argv[1]);
    if (saved)
        printf("Wrote %s: %u triangles, %u lamps\n", argv[1], model.vertex_count / 3, model.lamp_count);
    photo_finish(&photo, &gpu);
    buffer_destroy(&gpu, &model.lamps);
    buffer_destroy(&gpu, &model.vertices);
    gpu_finish(&gpu);
    return saved ? EXIT_SUCCESS : EXIT_FAILURE;
}
