/* The ferry, in its own frame: the bow points to -x, and the camera sees the side at -z. */
#include <math.h>

#include "examples/ferry/scene.h"

static const struct paint white = {{0.80F, 0.80F, 0.82F}, 0};
static const struct paint navy = {{0.03F, 0.07F, 0.20F}, 0};
static const struct paint red = {{0.75F, 0.06F, 0.04F}, 0};
static const struct paint orange = {{0.95F, 0.28F, 0.03F}, 0};
static const struct paint soot = {{0.03F, 0.03F, 0.04F}, 0};
static const struct vec3 warm = {1, 0.58F, 0.22F};
static const struct vec3 festive[] = {
    {1, 0.08F, 0.12F}, {1, 0.62F, 0.06F}, {0.1F, 1, 0.3F}, {0.08F, 0.5F, 1}, {0.9F, 0.12F, 1},
};

/* A level outline with straight sides from `shoulder` to `stern`, which curves to a point at `bow`. */
struct plan {
    float y, bow, shoulder, stern, half_beam;
};

enum { CORNERS = 11 };

static void outline(struct plan plan, struct vec3 corners[CORNERS])
{
    float length = plan.shoulder - plan.bow;
    const struct vec3 side[CORNERS / 2] = {
        {plan.bow + length * 0.22F, plan.y, plan.half_beam * 0.45F},
        {plan.bow + length * 0.55F, plan.y, plan.half_beam * 0.82F},
        {plan.shoulder, plan.y, plan.half_beam},
        {plan.stern - 1.5F, plan.y, plan.half_beam},
        {plan.stern, plan.y, plan.half_beam * 0.7F},
    };

    corners[0] = VEC3(plan.bow, plan.y, 0);
    for (int i = 0; i < CORNERS / 2; i++) {
        corners[1 + i] = VEC3(side[i].x, side[i].y, -side[i].z);
        corners[CORNERS - 1 - i] = side[i];
    }
}

static void add_storey(struct scene *scene, struct plan floor, struct plan ceiling, struct paint paint)
{
    struct vec3 lower[CORNERS];
    struct vec3 upper[CORNERS];

    outline(floor, lower);
    outline(ceiling, upper);
    add_solid(scene, lower, upper, CORNERS, paint);
}

static struct plan raised(struct plan plan, float height, float margin)
{
    return (struct plan){plan.y + height, plan.bow - margin, plan.shoulder, plan.stern + margin,
                         plan.half_beam + margin};
}

static int steps_between(struct vec3 from, struct vec3 to, float spacing)
{
    return (int)fmaxf(1, roundf(hypotf(to.x - from.x, to.z - from.z) / spacing));
}

static void add_railing(struct scene *scene, struct plan deck)
{
    struct vec3 corners[CORNERS];

    outline(deck, corners);
    for (int i = 0; i < CORNERS; i++) {
        struct vec3 from = corners[i];
        struct vec3 to = corners[(i + 1) % CORNERS];
        int posts = steps_between(from, to, 1.4F);
        for (int post = 0; post < posts; post++) {
            struct vec3 foot = vec3_mix(from, to, (float)post / posts);
            add_wire(scene, foot, VEC3(foot.x, foot.y + 0.9F, foot.z), 0.06F, white);
        }
        for (int rail = 0; rail < 2; rail++) {
            from.y = to.y = from.y + 0.45F;
            add_wire(scene, from, to, 0.05F, white);
        }
    }
}

static void add_pane(struct scene *scene, struct vec3 left, struct vec3 right, float height, struct paint paint)
{
    struct vec3 top_left = {left.x, left.y + height, left.z};
    struct vec3 top_right = {right.x, right.y + height, right.z};

    add_triangle(scene, left, right, top_right, paint);
    add_triangle(scene, left, top_right, top_left, paint);
}

/* `fill` is the share of the wall that is glass. */
static void add_windows(struct scene *scene, struct plan sill, float height, float fill, struct vec3 light)
{
    struct vec3 corners[CORNERS];

    outline(sill, corners);
    for (int i = 0; i < CORNERS; i++) {
        struct vec3 from = corners[i];
        struct vec3 to = corners[(i + 1) % CORNERS];
        int count = steps_between(from, to, 1.6F);
        for (int pane = 0; pane < count; pane++) {
            float luck = scene_random(scene);
            struct paint glass = luck < 0.1F ? navy : (struct paint){light, 0.05F + 0.11F * luck};
            add_pane(scene, vec3_mix(from, to, (pane + 0.5F - fill / 2) / count),
                     vec3_mix(from, to, (pane + 0.5F + fill / 2) / count), height, glass);
        }
    }
}

static void add_hull(struct scene *scene)
{
    const struct plan waterline = {0, -23, -10, 24.5F, 5.4F};
    const struct plan boot = {0.5F, -23.4F, -10, 24.7F, 5.5F};
    const struct plan stripe = {3.1F, -26, -11, 26, 6.2F};
    const struct plan sheer = {3.45F, -26.4F, -11, 26, 6.25F};
    const struct plan deck = {5, -28.2F, -11.5F, 26, 6.3F};

    add_storey(scene, waterline, boot, red);
    add_storey(scene, boot, stripe, navy);
    add_storey(scene, stripe, sheer, orange);
    add_storey(scene, sheer, deck, white);
    add_railing(scene, deck);
    add_lamp(scene, (struct lamp){{-22.5F, 6.1F, -3.6F}, 7, warm, 0.9F});
    for (int i = 0; i < 15; i++) {
        float x = -9.5F + 2.3F * i;
        add_pane(scene, VEC3(x, 2, -6.15F), VEC3(x + 0.45F, 2, -6.15F), 0.45F, (struct paint){warm, 0.3F});
    }
}

static void add_cabin(struct scene *scene, struct plan floor, float fill, struct vec3 light)
{
    struct plan eaves = raised(floor, 2.6F, 0.9F);

    add_storey(scene, floor, raised(floor, 2.6F, 0), white);
    add_windows(scene, raised(floor, 1.05F, 0.04F), 1, fill, light);
    add_storey(scene, eaves, raised(eaves, 0.25F, 0), white);
    add_railing(scene, raised(eaves, 0.25F, 0));

    struct vec3 first = {floor.shoulder, floor.y + 2.35F, -floor.half_beam - 0.8F};
    struct vec3 last = {floor.stern - 1.5F, first.y, first.z};
    int steps = steps_between(first, last, 5.5F);
    for (int i = 0; i <= steps; i++)
        add_lamp(scene, (struct lamp){vec3_mix(first, last, (float)i / steps), 4.5F, warm, 0.9F});
    add_lamp(scene, (struct lamp){{floor.bow - 1.1F, first.y, -1}, 5, warm, 0.8F});
}

static void add_funnel(struct scene *scene)
{
    const struct vec3 foot = {8, 10.7F, 0};
    const struct vec3 top = {9.6F, 17, 0};
    const float bands[] = {0, 0.55F, 0.7F, 0.86F, 1};
    const struct paint paints[] = {red, white, red, soot};

    for (int i = 0; i < 4; i++)
        add_column(scene, vec3_mix(foot, top, bands[i]), 2.7F - 0.7F * bands[i], vec3_mix(foot, top, bands[i + 1]),
                   2.7F - 0.7F * bands[i + 1], paints[i]);
    add_lamp(scene, (struct lamp){{5.2F, 11.6F, -3.6F}, 10, {1, 0.85F, 0.7F}, 0.8F});
}

/* A sagging cable of coloured bulbs. */
static void add_festoon(struct scene *scene, struct vec3 from, struct vec3 to, float sag)
{
    int bulbs = steps_between(from, to, 1.25F);
    struct vec3 previous = from;

    for (int i = 1; i <= bulbs; i++) {
        float share = (float)i / bulbs;
        struct vec3 point = vec3_mix(from, to, share);
        point.y -= sag * 4 * share * (1 - share);
        add_wire(scene, previous, point, 0.04F, soot);
        if (i < bulbs)
            add_lamp(scene, (struct lamp){point, 4, festive[i % 5], 1.25F});
        previous = point;
    }
}

static void add_rigging(struct scene *scene)
{
    const struct vec3 tops[] = {{-27.4F, 7.5F, 0}, {-7.5F, 21.5F, 0}, {16, 19, 0}, {25.6F, 8, 0}};
    const float feet[] = {5, 13.5F, 10.7F, 5};

    for (int i = 0; i < 4; i++) {
        add_column(scene, VEC3(tops[i].x, feet[i], 0), 0.2F, tops[i], 0.08F, white);
        add_lamp(scene, (struct lamp){tops[i], 4, {1, 0.9F, 0.75F}, 1.7F});
        if (i > 0)
            add_festoon(scene, tops[i - 1], tops[i], 1.4F);
    }
    add_box(scene, VEC3(-7.6F, 18, -2), VEC3(-7.4F, 18.15F, 2), white);
    add_box(scene, VEC3(-9.8F, 15.4F, -0.15F), VEC3(-7.5F, 15.65F, 0.15F), white);
    add_festoon(scene, VEC3(-0.4F, 13.3F, -4.4F), VEC3(16, 12.8F, -5.2F), 0.7F);
    add_column(scene, VEC3(16, 10.7F, -5.2F), 0.07F, VEC3(16, 12.9F, -5.2F), 0.07F, white);
    add_lamp(scene, (struct lamp){{-9.5F, 14.1F, -4.4F}, 5, festive[0], 1.8F});
}

void add_ship(struct scene *scene)
{
    scene_place(scene, VEC3(-6, 0, 76), 0.48F);
    add_hull(scene);
    add_cabin(scene, (struct plan){5, -18, -11, 21.5F, 5}, 0.62F, warm);
    add_cabin(scene, (struct plan){7.85F, -15, -9.5F, 17.5F, 4.4F}, 0.72F, warm);
    add_cabin(scene, (struct plan){10.7F, -12.5F, -9.5F, -1, 3.6F}, 0.85F, VEC3(0.25F, 0.75F, 0.9F));
    add_funnel(scene);
    add_rigging(scene);
}
