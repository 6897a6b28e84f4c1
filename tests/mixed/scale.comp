#version 460

layout(constant_id = 0) const uint factor = 1;
layout(constant_id = 1) const uint addend = 0;
layout(local_size_x = 64) in;
layout(binding = 0) buffer Numbers { uint numbers[]; };

void main()
{
    numbers[gl_GlobalInvocationID.x] = numbers[gl_GlobalInvocationID.x] * factor + addend;
}
