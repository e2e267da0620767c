#version 450

layout(local_size_x = 256) in;
layout(binding = 0) buffer Bins { uint bins[256]; };
layout(binding = 1) readonly buffer Values { uint values[]; };
layout(push_constant) uniform Parameters { uint words_each; };

shared uint counts[256];

void main()
{
    uint i = gl_LocalInvocationID.x;

    counts[i] = 0;
    barrier();
    for (uint word = 0; word < words_each; word++)
        atomicAdd(counts[values[(gl_WorkGroupID.x * words_each + word) * 256 + i] >> 24], 1);
    barrier();
    atomicAdd(bins[i], counts[i]);
}
