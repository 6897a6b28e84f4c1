#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "dusk.glsl"
#include "surface.glsl"

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 light;

// Light from the sky and the afterglow, a surface's own glow, and haze.
void main()
{
    Surface surface = surface_at(screen);
    vec3 sky = mix(vec3(0.035, 0.035, 0.09), vec3(0.13, 0.15, 0.36), surface.normal.y * 0.5 + 0.5);
    vec3 afterglow = vec3(0.75, 0.24, 0.16) * max(dot(surface.normal, vec3(0.88, 0.35, 0.1)), 0.0);
    vec3 color = surface.color * (sky + afterglow * 0.55 + surface.glow * 11.0);

    vec2 ray = surface.position.xy / surface.position.z;
    float haze = 1.0 - exp(-surface.position.z / 1900.0);
    light = vec4(mix(color, clear_sky(vec2(ray.x, 0.09 + ray.y * 0.7)) * vec3(0.55, 0.65, 0.8), haze), 1.0);
}
