#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#include "cutout.glsl"
#include "paths.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

float trace(vec3 origin, vec3 direction, uint flags)
{
    rayQueryEXT query;

    rayQueryInitializeEXT(query, scene, flags, 0xff, origin, 0.0, direction, FAR);
    while (rayQueryProceedEXT(query)) {
        if (is_solid(rayQueryGetIntersectionBarycentricsEXT(query, false)))
            rayQueryConfirmIntersectionEXT(query);
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT)
        return FAR;
    return rayQueryGetIntersectionTEXT(query, true);
}

void main()
{
    if (all(lessThan(gl_GlobalInvocationID.xy, imageSize(frame))))
        shade(gl_GlobalInvocationID.xy);
}
