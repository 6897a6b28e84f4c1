#version 460

layout(binding = 0, r32ui) uniform uimage2D image;

void main()
{
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    imageStore(image, at, imageLoad(image, at) * 2);
}
