#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "dusk.glsl"

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 light;

float stars(vec2 ray)
{
    vec2 cell = floor(ray * 70.0);
    vec2 centre = cell + 0.15 + 0.7 * vec2(hash(cell + 17.0), hash(cell + 59.0));
    float brightness = pow(hash(cell), 14.0) * smoothstep(0.12, 0.36, ray.y);
    return brightness * (1.0 - smoothstep(0.02, 0.075, distance(ray * 70.0, centre)));
}

// Long, thin clouds on a level sheet, lit from below.
vec4 clouds(vec2 ray)
{
    vec2 sheet = vec2(ray.x * 0.9 + ray.y * 0.5, 1.0) / (ray.y + 0.09) * vec2(1.0, 1.9);
    float density = noise(sheet) * 0.55 + noise(sheet * 2.3) * 0.3 + noise(sheet * 6.1) * 0.15;
    vec3 lit = clear_sky(vec2(ray.x, ray.y * 0.42)) * vec3(1.05, 0.85, 0.62);
    vec3 color = mix(lit, clear_sky(ray) * vec3(0.6, 0.5, 0.7), smoothstep(0.58, 0.8, density));
    return vec4(color, smoothstep(0.5, 0.68, density) * (1.0 - smoothstep(0.1, 0.34, ray.y)));
}

void main()
{
    vec2 ray = ray_through(screen).xy;
    ray.y = abs(ray.y);

    float from_sun = distance(ray, SUN);
    vec4 cloud = clouds(ray);
    vec3 color = mix(clear_sky(ray) + stars(ray) * vec3(0.8, 0.85, 1.0), cloud.rgb, cloud.a);
    // The water shows the sun as glitter instead of a disc.
    color += vec3(5.0, 2.2, 0.55) * (1.0 - smoothstep(0.0235, 0.025, from_sun)) * step(0.0, mirror);
    color += vec3(1.2, 0.4, 0.07) * exp(-from_sun * 24.0);
    light = vec4(color, 1.0);
}
