#version 450

layout(local_size_x = 1) in;
layout(push_constant) uniform Slots {
    uint question;
    uint answer;
} slots;
layout(set = 0, binding = 0) buffer Numbers {
    uint numbers[];
};

void main()
{
    numbers[slots.answer] = numbers[slots.question] + 1u;
}
