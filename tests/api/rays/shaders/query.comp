#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#include "rays.glsl"

layout(local_size_x = 64) in;

void main()
{
    Ray ray = rays[gl_GlobalInvocationID.x];
    Hit hit = Hit(FAR, -1, -1, 0);
    rayQueryEXT query;

    rayQueryInitializeEXT(query, scene, ray.flags, ray.mask, ray.origin, 0.0, ray.direction, FAR);
    while (rayQueryProceedEXT(query)) {
        hit.candidates++;
        if (rayQueryGetIntersectionPrimitiveIndexEXT(query, false) % refused != 0)
            rayQueryConfirmIntersectionEXT(query);
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
        hit.t = rayQueryGetIntersectionTEXT(query, true);
        hit.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
        hit.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    }
    hits[gl_GlobalInvocationID.x] = hit;
}
