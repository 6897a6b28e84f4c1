#version 450

layout(binding = 0) uniform Addend { uint addend; };
layout(location = 0) in uint word;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out uint sum;

void main()
{
    sum = word + addend;
}
