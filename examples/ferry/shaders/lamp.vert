#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(location = 0) in vec4 position_reach;
layout(location = 1) in vec4 color_halo;
layout(location = 0) out vec2 screen;
layout(location = 1) flat out vec4 lamp;
layout(location = 2) flat out vec3 color;

// A square on the far plane that covers all that the lamp can reach.
void main()
{
    vec4 corner = project(position_reach.xyz + vec3(CORNERS[gl_VertexIndex] * position_reach.w * 1.15, 0.0));
    screen = corner.xy / corner.w;
    lamp = position_reach;
    color = color_halo.rgb;
    gl_Position = vec4(screen, 1.0, 1.0);
}
