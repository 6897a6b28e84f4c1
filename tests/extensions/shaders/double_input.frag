#version 460

layout(binding = 0, input_attachment_index = 0) uniform usubpassInput earlier;
layout(location = 0) out uint result;

void main()
{
    result = subpassLoad(earlier).x * 2;
}
