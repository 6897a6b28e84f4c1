#version 450
#extension GL_GOOGLE_include_directive : require
#include "camera.glsl"
#include "dusk.glsl"

layout(binding = 5) uniform sampler2D reflection;
layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 light;

// The tilt of the ripples, which fade out where they would be thinner than a pixel.
vec2 ripples(vec2 place)
{
    vec2 swell = vec2(noise(place * vec2(0.16, 0.55)), noise(place * vec2(0.21, 0.42) + 40.0)) - 0.5;
    vec2 chop = vec2(noise(place * vec2(0.7, 2.1) + 80.0), noise(place * vec2(0.9, 1.7) + 120.0)) - 0.5;
    return swell * exp(-place.y / 500.0) + chop * 0.8 * exp(-place.y / 130.0);
}

vec3 glitter(vec3 ray, vec2 tilt)
{
    float aside = (ray.x - SUN.x + tilt.x * 0.03) / (0.016 - ray.y * 0.1);
    return vec3(2.6, 1.0, 0.22) * exp(22.0 * ray.y - aside * aside) * smoothstep(-0.04, 0.12, tilt.y);
}

void main()
{
    const int TAPS = 4;
    vec3 ray = ray_through(screen);
    float steepness = -ray.y;
    vec2 tilt = ripples(ray.xz * EYE.y / steepness);
    float spread = min(steepness * 9.0 + 0.15, 1.0);

    // Ripples too small to draw stretch each light into a vertical streak.
    vec2 centre = screen * 0.5 + 0.5 + tilt * vec2(0.013, 0.055) * spread;
    vec3 mirrored = vec3(0.0);
    for (int i = 0; i < TAPS; i++)
        mirrored += textureLod(reflection, centre + vec2(0.0, (i - 1.5) * 0.003 * spread), 0.0).rgb / TAPS;

    float fresnel = mix(0.3, 0.85, exp(-7.0 * steepness)) * (1.0 + tilt.y * 0.45);
    light = vec4(vec3(0.002, 0.008, 0.022) + mirrored * fresnel * vec3(0.85, 0.95, 1.0) + glitter(ray, tilt), 1.0);
}
