#version 450
#extension GL_ARB_sparse_texture2 : require
layout(local_size_x = 64) in;
layout(binding = 0) uniform sampler2DArray image;
struct Point {
    vec4 place; // u, v, layer, level
    vec4 color;
    uvec4 resident; // Of a sample, a fetch and a gather.
};
layout(binding = 1) buffer Points { Point points[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    vec4 at = points[i].place, unused;
    ivec2 texel = ivec2(at.xy * textureSize(image, int(at.w)).xy);

    points[i].resident.xyz = uvec3(
        sparseTexelsResidentARB(sparseTextureLodARB(image, at.xyz, at.w, points[i].color)),
        sparseTexelsResidentARB(sparseTexelFetchARB(image, ivec3(texel, at.z), int(at.w), unused)),
        sparseTexelsResidentARB(sparseTextureGatherARB(image, at.xyz, unused, 2)));
}
