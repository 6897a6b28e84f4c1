#version 450

layout(push_constant) uniform Tile {
    vec4 box; // left, top, width, height
} tile;
layout(set = 0, binding = 0) uniform Ink {
    vec4 color;
} ink;

layout(location = 0) flat out vec4 color;

void main()
{
    vec2 along = vec2(gl_VertexIndex % 2, gl_VertexIndex / 2);

    color = ink.color;
    gl_Position = vec4(tile.box.xy + along * tile.box.zw, 0.0, 1.0);
}
