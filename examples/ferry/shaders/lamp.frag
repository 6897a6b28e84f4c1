#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "surface.glsl"

layout(location = 0) in vec2 screen;
layout(location = 1) flat in vec4 lamp;
layout(location = 2) flat in vec3 color;
layout(location = 0) out vec4 light;

void main()
{
    Surface surface = surface_at(screen);
    vec3 to_lamp = (lamp.xyz - surface.position) / lamp.w;
    float span = max(length(to_lamp), 1e-4);
    float strength = max(1.0 - span, 0.0);
    float facing = max(dot(surface.normal, to_lamp / span) * 0.9 + 0.1, 0.0);
    light = vec4(surface.color * color * strength * strength * facing * 1.5, 0.0);
}
