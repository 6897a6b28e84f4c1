// The evening air.

const vec2 SUN = vec2(0.335, 0.012); // as the x and y of a ray

float hash(vec2 cell)
{
    uvec2 bits = uvec2(ivec2(cell)) * uvec2(0x9e3779b1u, 0x85ebca6bu);
    uint mixed = (bits.x ^ bits.y ^ (bits.x >> 15)) * 0xc2b2ae35u;
    return float(mixed >> 8) / 16777216.0;
}

float noise(vec2 point)
{
    vec2 cell = floor(point);
    vec2 share = smoothstep(0.0, 1.0, point - cell);
    return mix(mix(hash(cell), hash(cell + vec2(1, 0)), share.x),
               mix(hash(cell + vec2(0, 1)), hash(cell + vec2(1, 1)), share.x), share.y);
}

vec3 clear_sky(vec2 ray)
{
    float sunward = exp(-2.6 * abs(ray.x - SUN.x));
    vec3 color = vec3(0.006, 0.012, 0.055);
    color += vec3(0.10, 0.07, 0.26) * exp(-6.5 * ray.y);
    color += vec3(0.85, 0.13, 0.10) * exp(-13.0 * ray.y) * (0.3 + sunward);
    color += vec3(1.10, 0.50, 0.04) * exp(-24.0 * ray.y) * sunward;
    return color;
}
