#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_shuffle : require

layout(local_size_x = 28) in;
struct Results { uint shuffled, ballot, sum, prefix, cluster, first, companions, place; };
layout(binding = 0) buffer Output { Results results[]; };

void main()
{
    uint i = gl_LocalInvocationID.x;

    results[i].shuffled = subgroupShuffle(i * i, i * 5 % (gl_SubgroupSize / 4 * 3) % (28 - gl_SubgroupID * gl_SubgroupSize));
    results[i].place = gl_NumSubgroups << 24 | gl_SubgroupID << 16 | gl_SubgroupGeMask.x;
    if (i % 3 != 0) {
        results[i].ballot = subgroupBallot(i % 2 == 0).x;
        results[i].sum = subgroupAdd(i);
        results[i].prefix = subgroupExclusiveAdd(i);
        results[i].cluster = subgroupClusteredMax(i, 4);
        results[i].first = subgroupBroadcastFirst(i);
    }
    // Those that leave in one trip do so together.
    for (uint trip = 0;; trip++) {
        if (trip == i % 5) {
            results[i].companions = subgroupAdd(1);
            break;
        }
    }
}
