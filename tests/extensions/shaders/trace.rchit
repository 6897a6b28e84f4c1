#version 460
#extension GL_EXT_ray_tracing : require

layout(shaderRecordEXT) buffer Record { uint addend; };
layout(location = 0) rayPayloadInEXT uint result;

void main()
{
    result = uint(gl_HitTEXT + 0.5) + addend;
}
