#version 450

layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out float number;

void main()
{
    number = gl_VertexIndex;
    gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
}
