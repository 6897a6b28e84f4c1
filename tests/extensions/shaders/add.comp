#version 460

layout(binding = 0) buffer Numbers { uint numbers[]; };
layout(push_constant) uniform Constants { uint addend; };

void main()
{
    numbers[gl_GlobalInvocationID.x] += addend;
}
