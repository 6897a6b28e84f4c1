// A level camera that looks along +z. "Screen" coordinates run from -1 to 1, with y down.

layout(push_constant) uniform Camera {
    float horizon; // its screen y
    float mirror;  // -1 turns the scene upside down
};

const vec3 EYE = vec3(0.0, 7.0, 0.0);
const vec2 ZOOM = vec2(9.0 / 16.0, 1.0) * 3.0;
const float NEAR = 10.0;

// The corners of a square of two triangles.
const vec2 CORNERS[6] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};

vec4 project(vec3 point)
{
    return vec4(point.x * ZOOM.x, horizon * point.z - (point.y * mirror - EYE.y) * ZOOM.y, point.z - NEAR, point.z);
}

// Scaled so that its z is 1.
vec3 ray_through(vec2 screen)
{
    return vec3(vec2(screen.x, horizon - screen.y) / ZOOM, 1.0);
}

float z_at(float depth)
{
    return NEAR / (1.0 - depth);
}
