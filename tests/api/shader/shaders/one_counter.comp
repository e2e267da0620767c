#version 450

/* Some lanes of one subgroup update one word with each operation, and keep what they saw. */
layout(local_size_x = 16) in;
layout(binding = 0) buffer Results {
    uint words[6];
    int signed_words[2];
    uint seen[16][8];
};
layout(binding = 1) readonly buffer Values { uint values[]; };

void main()
{
    uint lane = gl_LocalInvocationIndex, value = values[lane];

    if (lane == 0)
        words[1] = words[4] = ~0u;
    barrier();
    if (lane % 3 != 0) {
        seen[lane] = uint[](atomicAdd(words[0], value), atomicAnd(words[1], value),
                            atomicOr(words[2], value), atomicXor(words[3], value),
                            atomicMin(words[4], value), atomicMax(words[5], value),
                            atomicMin(signed_words[0], int(value)),
                            atomicMax(signed_words[1], int(value)));
    }
}
