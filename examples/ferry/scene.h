/* The scene as flat-shaded triangles and point lamps. Units are metres: x is right, y is up from the water, z is away.
 */
#pragma once

#include <stdint.h>

struct vec3 {
    float x, y, z;
};

#define VEC3(x, y, z) ((struct vec3){(x), (y), (z)})

struct paint {
    struct vec3 color;
    float glow; /* 0 to 1: how much it shines by itself */
};

struct vertex {
    struct vec3 position;
    struct vec3 normal;
    struct paint paint;
};

struct lamp {
    struct vec3 position;
    float reach; /* how far it lights surfaces */
    struct vec3 color;
    float halo; /* the radius of its glow in the air */
};

enum { MAX_VERTICES = 60000, MAX_LAMPS = 512 };

struct scene {
    struct vertex vertices[MAX_VERTICES];
    uint32_t vertex_count;
    struct lamp lamps[MAX_LAMPS];
    uint32_t lamp_count;
    struct vec3 origin;
    float heading;
    uint32_t random;
};

/* What is added next is turned by `heading` radians about the vertical, then moved to `origin`. */
void scene_place(struct scene *scene, struct vec3 origin, float heading);

/* From 0 to 1, and the same sequence on every run. */
float scene_random(struct scene *scene);

struct vec3 vec3_mix(struct vec3 from, struct vec3 to, float share);

void add_triangle(struct scene *scene, struct vec3 a, struct vec3 b, struct vec3 c, struct paint paint);

/* Walls between two outlines of `count` corners, and a lid on the upper one. */
void add_solid(struct scene *scene, const struct vec3 *lower, const struct vec3 *upper, int count, struct paint paint);

void add_box(struct scene *scene, struct vec3 low, struct vec3 high, struct paint paint);

/* An eight-sided column, cone or leaning pole between the centres of its level ends. */
void add_column(struct scene *scene, struct vec3 foot, float foot_radius, struct vec3 top, float top_radius,
                struct paint paint);

/* A thin rail or cable. */
void add_wire(struct scene *scene, struct vec3 from, struct vec3 to, float thickness, struct paint paint);

/* A lamp and its bulb. */
void add_lamp(struct scene *scene, struct lamp lamp);

void add_ship(struct scene *scene);
void add_coast(struct scene *scene);
