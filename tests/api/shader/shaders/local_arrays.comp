#version 450

layout(local_size_x = 24) in;
layout(binding = 0) buffer Output { uint results[]; };
layout(push_constant) uniform Parameters { uint length; };

const uint primes[12] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};

void main()
{
    uint i = gl_GlobalInvocationID.x;
    uint few[4] = {1, 2, 3, 4};
    uint many[100000];

    few[i % 4] += primes[i % 12];
    for (uint k = 0; k < length; k++)
        many[k] = k * i;
    if (i % 2 == 1)
        many[7] = 0;
    many[i * 1000] += 5;
    barrier();
    results[i] = few[i % 3] + many[7] + many[i * 1000] + many[length - 1];
}
