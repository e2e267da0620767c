#version 450
// Writes out of bounds, and then never ends.
layout(binding = 0) volatile buffer Words { uint words[]; };

void main()
{
    words[1000] = 1;
    while (words[0] == 0)
        continue;
}
