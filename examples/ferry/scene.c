#include "examples/ferry/scene.h"

#include <err.h>
#include <math.h>
#include <stdlib.h>

void scene_place(struct scene *scene, struct vec3 origin, float heading)
{
    scene->origin = origin;
    scene->heading = heading;
}

float scene_random(struct scene *scene)
{
    scene->random = scene->random * 1664525 + 1013904223;
    return (float)(scene->random >> 8) / (1 << 24);
}

struct vec3 vec3_mix(struct vec3 from, struct vec3 to, float share)
{
    return VEC3(from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share, from.z + (to.z - from.z) * share);
}

static struct vec3 shifted(struct vec3 point, float x, float y, float z)
{
    return VEC3(point.x + x, point.y + y, point.z + z);
}

static struct vec3 placed(const struct scene *scene, struct vec3 point)
{
    float sine = sinf(scene->heading);
    float cosine = cosf(scene->heading);

    return shifted(scene->origin, point.x * cosine - point.z * sine, point.y, point.x * sine + point.z * cosine);
}

void add_triangle(struct scene *scene, struct vec3 a, struct vec3 b, struct vec3 c, struct paint paint)
{
    const struct vec3 corners[3] = {placed(scene, a), placed(scene, b), placed(scene, c)};
    struct vec3 u = shifted(corners[1], -corners[0].x, -corners[0].y, -corners[0].z);
    struct vec3 v = shifted(corners[2], -corners[0].x, -corners[0].y, -corners[0].z);
    struct vec3 normal = {u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x};

    if (scene->vertex_count + 3 > MAX_VERTICES)
        errx(EXIT_FAILURE, "the scene has more than %d vertices", MAX_VERTICES);
    for (int i = 0; i < 3; i++)
        scene->vertices[scene->vertex_count++] = (struct vertex){corners[i], normal, paint};
}

void add_solid(struct scene *scene, const struct vec3 *lower, const struct vec3 *upper, int count, struct paint paint)
{
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        add_triangle(scene, lower[i], lower[next], upper[next], paint);
        add_triangle(scene, lower[i], upper[next], upper[i], paint);
    }
    for (int i = 2; i < count; i++)
        add_triangle(scene, upper[0], upper[i - 1], upper[i], paint);
}

void add_box(struct scene *scene, struct vec3 low, struct vec3 high, struct paint paint)
{
    const struct vec3 lower[] = {low, {high.x, low.y, low.z}, {high.x, low.y, high.z}, {low.x, low.y, high.z}};
    const struct vec3 upper[] = {{low.x, high.y, low.z}, {high.x, high.y, low.z}, high, {low.x, high.y, high.z}};

    add_solid(scene, lower, upper, 4, paint);
}

void add_column(struct scene *scene, struct vec3 foot, float foot_radius, struct vec3 top, float top_radius,
                struct paint paint)
{
    enum { SIDES = 8 };
    struct vec3 lower[SIDES];
    struct vec3 upper[SIDES];

    for (int i = 0; i < SIDES; i++) {
        float angle = (float)(2 * M_PI * i / SIDES);
        lower[i] = shifted(foot, cosf(angle) * foot_radius, 0, sinf(angle) * foot_radius);
        upper[i] = shifted(top, cosf(angle) * top_radius, 0, sinf(angle) * top_radius);
    }
    add_solid(scene, lower, upper, SIDES, paint);
}

void add_wire(struct scene *scene, struct vec3 from, struct vec3 to, float thickness, struct paint paint)
{
    const struct vec3 start[] = {from, shifted(from, 0, thickness, 0), shifted(from, thickness, 0, thickness)};
    const struct vec3 end[] = {to, shifted(to, 0, thickness, 0), shifted(to, thickness, 0, thickness)};

    add_solid(scene, start, end, 3, paint);
}

void add_lamp(struct scene *scene, struct lamp lamp)
{
    float size = lamp.halo * 0.075F;

    if (scene->lamp_count == MAX_LAMPS)
        errx(EXIT_FAILURE, "the scene has more than %d lamps", MAX_LAMPS);
    add_box(scene, shifted(lamp.position, -size, -size, -size), shifted(lamp.position, size, size, size),
            (struct paint){lamp.color, 1});
    lamp.position = placed(scene, lamp.position);
    scene->lamps[scene->lamp_count++] = lamp;
}
