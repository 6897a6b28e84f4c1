#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(binding = 4) uniform sampler2D depths;
layout(location = 0) in vec4 position_reach;
layout(location = 1) in vec4 color_halo;
layout(location = 0) out vec2 offset;
layout(location = 1) flat out vec3 color;

// A square around each lamp, which shrinks to nothing if the lamp is hidden.
void main()
{
    vec4 centre = project(position_reach.xyz);
    float depth = textureLod(depths, centre.xy / centre.w * 0.5 + 0.5, 0.0).x;
    bool hidden = depth < 1.0 && z_at(depth) < centre.w - color_halo.w;

    offset = CORNERS[gl_VertexIndex];
    color = color_halo.rgb;
    gl_Position = project(position_reach.xyz + vec3(offset * (hidden ? 0.0 : color_halo.w), 0.0));
}
