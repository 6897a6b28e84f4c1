#version 450

layout(binding = 0, r32ui) uniform uimageBuffer words;

void main()
{
    int at = int(gl_GlobalInvocationID.x);
    imageStore(words, at, imageLoad(words, at) + 1);
}
