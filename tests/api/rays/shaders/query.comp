#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#include "rays.glsl"
#include "spheres.glsl"

layout(local_size_x = 64) in;

void main()
{
    Ray ray = rays[gl_GlobalInvocationID.x];
    Hit hit = Hit(FAR, -1, -1, 0);
    rayQueryEXT query;

    rayQueryInitializeEXT(query, scene, ray.flags, ray.mask, ray.origin, 0.0, ray.direction, FAR);
    while (rayQueryProceedEXT(query)) {
        int primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);

        if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionTriangleEXT) {
            hit.candidates++;
            if (primitive % refused != 0)
                rayQueryConfirmIntersectionEXT(query);
            continue;
        }

        float t = meet_sphere(primitive, rayQueryGetIntersectionObjectRayOriginEXT(query, false),
                              rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
        bool is_opaque = rayQueryGetIntersectionCandidateAABBOpaqueEXT(query);

        if (t < 0.0 || t > hit.t)
            continue;
        hit.candidates += int(!is_opaque);
        if (is_opaque || primitive % refused != 0) {
            rayQueryGenerateIntersectionEXT(query, t);
            hit.t = t;
        }
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
        hit.t = rayQueryGetIntersectionTEXT(query, true);
        hit.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
        hit.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    }
    hits[gl_GlobalInvocationID.x] = hit;
}
