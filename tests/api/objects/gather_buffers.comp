#version 450
#extension GL_EXT_nonuniform_qualifier : require
layout(local_size_x = 4) in;
layout(binding = 0) buffer Results { uvec4 results[4]; };
layout(binding = 1) uniform Inline { uvec4 inline_words; };
layout(binding = 3) buffer First { uint words[]; } first[2];
layout(binding = 9) buffer Rest { uint words[]; } rest[];

// Each invocation reports one of the four buffers, and one word of the inline block.
void main()
{
    uint i = gl_LocalInvocationIndex;

    if (i < 2)
        results[i].xy = uvec2(first[nonuniformEXT(i)].words[0], first[nonuniformEXT(i)].words.length());
    else
        results[i].xy = uvec2(rest[nonuniformEXT(i - 2)].words[0], rest[nonuniformEXT(i - 2)].words.length());
    results[i].z = inline_words[i];
}
