#version 450

// Reads, through views that are declared before and after it, what a writable view has stored.
layout(local_size_x = 1) in;
layout(binding = 0) readonly buffer Before { uvec2 before[]; };
layout(binding = 0) buffer Words { uint words[]; };
layout(binding = 0) readonly buffer After { uvec4 after[]; };

void main()
{
    uint old = before[0].x + after[0].x;

    words[0] = old + 7;
    words[1] = before[0].x + 1;
    words[2] = after[0].y + 1;
    words[3] = after[0].x;
}
