#version 450

// Indexes copies of a read-only buffer's arrays: packed, padded, changed and made under a condition.
layout(local_size_x = 16) in;
layout(binding = 0) buffer Output { uvec4 results[]; };
layout(binding = 1) readonly buffer Input { uint packed[64]; uvec3 padded[48]; };

uint pick(uint words[64], uint i)
{
    return words[i];
}

uint pick(uvec3 triples[48], uint i)
{
    return triples[i].z;
}

void main()
{
    uint i = gl_GlobalInvocationID.x;
    uint changed[64] = packed, sometimes[64];

    changed[3] = 1000;
    if (i % 2 == 0)
        sometimes = packed;
    results[i] = uvec4(pick(packed, 63 - i), pick(padded, i), changed[i],
                       i % 2 == 0 ? sometimes[i + 1] : 0);
}
