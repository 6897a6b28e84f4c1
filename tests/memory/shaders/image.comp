#version 450

layout(binding = 0, r32ui) uniform uimage2D words;

void main()
{
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    imageStore(words, at, imageLoad(words, at) + 1);
}
