#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(location = 0) out vec2 place;

// A rectangle at the top right. `place` is in heights of a small letter, up and right from the word's start.
void main()
{
    place = vec2(3.9, 0.5) + CORNERS[gl_VertexIndex] * vec2(5.0, 2.2);
    gl_Position = vec4(vec2(0.525, -0.72) + place * vec2(9.0 / 16.0, -1.0) * 0.088, 0.0, 1.0);
}
