#version 450
/* Each invocation of the largest workgroup adds to an array of its own, between barriers. */

layout(local_size_x = 1024) in;
layout(binding = 0) buffer Results { uint results[]; };
layout(push_constant) uniform Push { uint rounds; };

void main()
{
    uint sums[20];

    sums[0] = gl_LocalInvocationIndex;
    for (uint round = 1; round < rounds; round++) {
        barrier();
        sums[round] = sums[round - 1] + round;
    }
    results[gl_LocalInvocationIndex] = sums[rounds - 1];
}
