#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 paint;
layout(location = 0) flat out vec3 face_normal;
layout(location = 1) flat out vec4 face_paint;

void main()
{
    // Triangles wind either way, so each is lit on the side that is seen.
    face_normal = faceforward(normal, position - EYE * mirror, normal) / max(length(normal), 1e-9);
    face_paint = paint;
    gl_Position = project(position);
}
