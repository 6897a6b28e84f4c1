#version 450

layout(input_attachment_index = 0, binding = 3) uniform subpassInput lights;
layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 picture;

void main()
{
    float vignette = 1.0 - 0.16 * dot(screen, screen);
    picture = vec4(1.0 - exp(-1.25 * vignette * subpassLoad(lights).rgb), 1.0);
}
