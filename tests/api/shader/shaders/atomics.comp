#version 450

layout(local_size_x = 48) in;
layout(binding = 0) buffer Output { uint count, bins[7], slots[]; };

shared uint local_bins[7];

void main()
{
    uint i = gl_GlobalInvocationID.x, local = gl_LocalInvocationID.x;

    if (local < 7)
        local_bins[local] = 0;
    barrier();
    atomicAdd(local_bins[i * i % 7], i);
    if (i % 3 != 0)
        slots[atomicAdd(count, 1)] = i;
    barrier();
    if (local < 7)
        atomicAdd(bins[local], local_bins[local]);
}
