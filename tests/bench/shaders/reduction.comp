#version 450

layout(local_size_x = 256) in;
layout(binding = 0) writeonly buffer Sums { float sums[]; };
layout(binding = 1) readonly buffer Values { float values[]; };

shared float partial[256];

void main()
{
    uint i = gl_LocalInvocationID.x;

    partial[i] = values[gl_GlobalInvocationID.x];
    barrier();
    for (uint reach = 128; reach > 0; reach >>= 1) {
        if (i < reach)
            partial[i] += partial[i + reach];
        barrier();
    }
    if (i == 0)
        sums[gl_WorkGroupID.x] = partial[0];
}
