#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require

layout(local_size_x = 256) in;
layout(binding = 0) writeonly buffer Sums { uint sums[]; };
layout(binding = 1) readonly buffer Values { uint values[]; };

shared uint totals[64];

void main()
{
    uint sum = subgroupInclusiveAdd(values[gl_GlobalInvocationID.x] & 0xffff);

    if (gl_SubgroupInvocationID == gl_SubgroupSize - 1)
        totals[gl_SubgroupID] = sum;
    barrier();
    if (gl_SubgroupID == 0) {
        uint carry = 0;

        for (uint i = gl_SubgroupInvocationID; i < gl_NumSubgroups; i += gl_SubgroupSize) {
            uint total = totals[i];

            totals[i] = carry + subgroupExclusiveAdd(total);
            carry += subgroupAdd(total);
        }
    }
    barrier();
    sums[gl_GlobalInvocationID.x] = sum + totals[gl_SubgroupID];
}
