#version 450

layout(location = 0) flat in vec3 face_normal;
layout(location = 1) flat in vec4 face_paint;
layout(location = 0) out vec4 paint;
layout(location = 1) out vec4 normal;

void main()
{
    paint = face_paint;
    normal = vec4(face_normal * 0.5 + 0.5, 0.0);
}
