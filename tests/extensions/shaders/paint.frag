#version 460

layout(push_constant) uniform Constants { uint value; };
layout(location = 0) out uint result;

void main()
{
    result = value;
}
