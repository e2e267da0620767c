#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require

layout(local_size_x = 32) in;
layout(binding = 0) buffer Words { uint words[]; };

void main()
{
    words[gl_LocalInvocationIndex] = gl_SubgroupSize * 100 + subgroupAdd(1);
}
