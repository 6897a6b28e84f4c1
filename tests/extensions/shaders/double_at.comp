#version 460
#extension GL_EXT_buffer_reference : require

layout(buffer_reference) buffer Numbers { uint numbers[]; };
layout(push_constant) uniform Constants { Numbers at; };

void main()
{
    at.numbers[gl_GlobalInvocationID.x] *= 2;
}
