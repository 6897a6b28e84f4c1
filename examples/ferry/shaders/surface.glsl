// Reads the G-buffer.

layout(input_attachment_index = 0, binding = 0) uniform subpassInput paints;
layout(input_attachment_index = 1, binding = 1) uniform subpassInput normals;
layout(input_attachment_index = 2, binding = 2) uniform subpassInput depths;

struct Surface {
    vec3 position;
    vec3 normal;
    vec3 color;
    float glow;
};

Surface surface_at(vec2 screen)
{
    vec3 position = EYE + ray_through(screen) * z_at(subpassLoad(depths).x);
    vec4 paint = subpassLoad(paints);
    return Surface(position * vec3(1, mirror, 1), subpassLoad(normals).xyz * 2.0 - 1.0, paint.rgb, paint.a);
}
