#version 450

layout(location = 0) in vec2 place;
layout(location = 0) out vec4 picture;

const float PI = 3.14159265;

float line(vec2 from, vec2 to)
{
    vec2 along = to - from;
    return distance(place, from + along * clamp(dot(place - from, along) / dot(along, along), 0.0, 1.0));
}

// Anticlockwise from `start` to `end`, which are in half turns.
float arc(vec2 centre, float radius, float start, float end)
{
    float middle = (start + end) / 2.0 * PI;
    float reach = (end - start) / 2.0 * PI;
    vec2 offset = place - centre;
    float angle = middle + clamp(mod(atan(offset.y, offset.x) - middle + PI, 2.0 * PI) - PI, -reach, reach);
    return distance(offset, radius * vec2(cos(angle), sin(angle)));
}

float letter_r(float x)
{
    return min(line(vec2(x, 0), vec2(x, 1)), arc(vec2(x + 0.5, 0.5), 0.5, 0.45, 1.0));
}

// The distance to the strokes of the word "vkferry".
float word()
{
    float v = min(line(vec2(0, 1), vec2(0.45, 0)), line(vec2(0.45, 0), vec2(0.9, 1)));
    float k = min(line(vec2(1.35, 0), vec2(1.35, 1.6)),
                  min(line(vec2(2.0, 1), vec2(1.38, 0.45)), line(vec2(1.58, 0.6), vec2(2.07, 0))));
    float f = min(min(line(vec2(2.68, 0), vec2(2.68, 1.2)), line(vec2(2.43, 1), vec2(3.08, 1))),
                  arc(vec2(3.08, 1.2), 0.4, 0.45, 1.0));
    float e = min(arc(vec2(3.87, 0.5), 0.5, 0.0, 1.76), line(vec2(3.39, 0.5), vec2(4.37, 0.5)));
    float y = min(line(vec2(6.75, 1), vec2(7.2, 0)), line(vec2(7.65, 1), vec2(6.95, -0.56)));
    return min(min(min(v, k), min(f, e)), min(min(letter_r(4.82), letter_r(5.8)), y));
}

void main()
{
    float away = word();
    float stroke = 1.0 - smoothstep(0.07, 0.09, away);
    float halo = pow(max(1.0 - away, 0.0), 5.0);
    picture = vec4(vec3(1.0, 0.9, 0.78) * stroke + vec3(0.12, 0.035, 0.04) * halo, 0.0);
}
