#version 450

layout(binding = 0) buffer Numbers { uint numbers[]; };
layout(push_constant) uniform Constants { uint factor; };

void main()
{
    numbers[gl_GlobalInvocationID.x] *= factor;
}
