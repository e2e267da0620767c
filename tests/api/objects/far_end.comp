#version 450
layout(local_size_x = 32) in;
layout(binding = 0) buffer Words { uint words[]; };

// Reverses the last 32 words into the first 32, and leaves the length in the last ones.
void main()
{
    uint last = uint(words.length()) - 1;

    words[gl_LocalInvocationIndex] = words[last - gl_LocalInvocationIndex];
    barrier();
    words[last - 31 + gl_LocalInvocationIndex] = last + 1;
}
