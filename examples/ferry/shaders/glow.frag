#version 450

layout(location = 0) in vec2 offset;
layout(location = 1) flat in vec3 color;
layout(location = 0) out vec4 picture;

void main()
{
    float span = length(offset);
    float halo = max(1.0 - span, 0.0);
    picture = vec4(color * (halo * halo * 0.22 + exp(-span * span * 22.0) * 0.7) + exp(-span * span * 110.0) * 0.6, 0.0);
}
