#version 450
/* Loops for as long as the first word is zero. */

layout(binding = 0) volatile buffer Words { uint words[]; };

void main()
{
    while (words[0] == 0)
        words[1]++;
}
