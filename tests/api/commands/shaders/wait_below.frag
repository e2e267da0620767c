#version 450
/* Fragments below the first 64 rows wait until the first word is set. */

layout(binding = 0) volatile buffer Words { uint words[]; };
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(1);
    while (gl_FragCoord.y > 64 && words[0] == 0)
        color += 1;
}
