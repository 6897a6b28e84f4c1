/* What surrounds the ferry: mountains, a town, a lighthouse and buoys. */
#include <math.h>

#include "examples/ferry/scene.h"

static const struct paint rock = {{0.10F, 0.10F, 0.15F}, 0};
static const struct paint white = {{0.8F, 0.8F, 0.8F}, 0};
static const struct paint red = {{0.7F, 0.05F, 0.04F}, 0};

/* Rings of jittered points that close in on a summit. `size` is the two radii and the height. */
static void add_hill(struct scene *scene, struct vec3 centre, struct vec3 size)
{
    enum { RINGS = 4, SIDES = 13 };
    struct vec3 rings[RINGS + 1][SIDES];

    scene_place(scene, centre, 0);
    for (int ring = 0; ring <= RINGS; ring++) {
        float share = (float)ring / RINGS;
        for (int i = 0; i < SIDES; i++) {
            float angle = (float)(2 * M_PI / SIDES) * (i + 0.5F * ring + 0.5F * scene_random(scene));
            float radius = (1 - share) * (0.85F + 0.3F * scene_random(scene));
            float height = ring == RINGS ? 1 : powf(share, 1.2F) * (0.8F + 0.45F * scene_random(scene));
            rings[ring][i] = VEC3(cosf(angle) * radius * size.x, height * size.y, sinf(angle) * radius * size.z);
        }
        if (ring > 0)
            add_solid(scene, rings[ring - 1], rings[ring], SIDES, rock);
    }
}

static void add_mountains(struct scene *scene)
{
    static const struct vec3 hills[][2] = {
        {{-900, 0, 1500}, {520, 270, 300}}, {{-480, 0, 1600}, {480, 215, 300}}, {{-60, 0, 1800}, {480, 130, 300}},
        {{330, 0, 2400}, {420, 55, 300}},   {{1350, 0, 2200}, {480, 150, 300}}, {{-470, 0, 800}, {250, 105, 130}},
        {{-240, 0, 850}, {240, 62, 130}},   {{720, 0, 1150}, {210, 62, 130}},
    };

    for (unsigned i = 0; i < sizeof(hills) / sizeof(hills[0]); i++)
        add_hill(scene, hills[i][0], hills[i][1]);
}

static void add_town(struct scene *scene)
{
    scene_place(scene, VEC3(-385, 0, 660), 0);
    for (int i = 0; i < 70; i++) {
        float along = scene_random(scene);
        float up = scene_random(scene);
        struct vec3 color = vec3_mix(VEC3(1, 0.4F, 0.1F), VEC3(1, 0.8F, 0.5F), scene_random(scene));
        add_lamp(scene, (struct lamp){{along * 190, 1.5F + up * up * 26 * (1 - along), 0}, 0, color, 3.2F});
    }
}

static void add_lighthouse(struct scene *scene)
{
    add_hill(scene, VEC3(111, 0, 214), VEC3(17, 5, 9));
    add_hill(scene, VEC3(84, 0, 206), VEC3(7, 2.2F, 4));
    add_hill(scene, VEC3(99, 0, 210), VEC3(16, 6.5F, 10));
    for (int band = 0; band < 5; band++) {
        float y = 3 + 4 * band;
        float radius = 3 - 0.26F * band;
        add_column(scene, VEC3(0, y, 0), radius, VEC3(0, y + 4, 0), radius - 0.26F, band % 2 ? red : white);
    }
    add_column(scene, VEC3(0, 23, 0), 1.8F, VEC3(0, 23.9F, 0), 2.7F, rock);
    add_column(scene, VEC3(0, 23.9F, 0), 1.3F, VEC3(0, 26.2F, 0), 1.3F, (struct paint){{1, 0.8F, 0.45F}, 0.6F});
    add_column(scene, VEC3(0, 26.2F, 0), 2.1F, VEC3(0, 28.4F, 0), 0.1F, red);
    add_lamp(scene, (struct lamp){{-0.6F, 25, -1.2F}, 8, {1, 0.8F, 0.5F}, 10});
    add_lamp(scene, (struct lamp){{-3.5F, 6, -6}, 17, {1, 0.6F, 0.3F}, 2});
}

static void add_buoy(struct scene *scene, struct vec3 position, struct vec3 color)
{
    const struct paint paint = {vec3_mix(color, rock.color, 0.5F), 0};

    scene_place(scene, position, 0);
    add_column(scene, VEC3(0, 0, 0), 0.8F, VEC3(0.03F, 0.45F, 0), 0.85F, paint);
    add_column(scene, VEC3(0.03F, 0.45F, 0), 0.5F, VEC3(0.17F, 2.1F, 0), 0.14F, paint);
    add_lamp(scene, (struct lamp){{0.2F, 2.3F, -0.3F}, 4, color, 1.3F});
}

void add_coast(struct scene *scene)
{
    add_mountains(scene);
    add_town(scene);
    add_lighthouse(scene);
    add_buoy(scene, VEC3(20.5F, 0, 43), VEC3(0.1F, 1, 0.35F));
    add_buoy(scene, VEC3(-51, 0, 98), VEC3(1, 0.08F, 0.08F));
}
