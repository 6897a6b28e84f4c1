#version 460

// Reads and writes attachment 0 only where both of its numbers are remapped to 1.
layout(binding = 0, input_attachment_index = 1) uniform usubpassInput earlier;
layout(location = 1) out uint result;

void main()
{
    result = subpassLoad(earlier).x * 2;
}
