#version 450
/* Loops for as long as the first word is zero. */

layout(binding = 0) volatile buffer Words { uint words[]; };
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(0);
    while (words[0] == 0)
        color += 1;
}
