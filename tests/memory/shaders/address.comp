#version 450
#extension GL_EXT_buffer_reference : require

layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
layout(push_constant) uniform Constants { Words target; };

void main()
{
    target.words[gl_GlobalInvocationID.x]++;
}
