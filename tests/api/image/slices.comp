#version 450
layout(local_size_x = 4, local_size_y = 4) in;
layout(binding = 0, r32ui) uniform uimage3D some;
layout(binding = 1) uniform usampler3D whole;

void main()
{
    imageStore(some, ivec3(gl_GlobalInvocationID),
               uvec4(100 * textureSize(whole, 0).z + 10 * imageSize(some).z + gl_WorkGroupID.z));
}
