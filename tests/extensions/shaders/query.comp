#version 460
#extension GL_EXT_ray_query : require

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) buffer Results { uint results[]; };

// Ray n starts at x = 10 n and runs along z. Its result is the distance to what it hits, or 0.
void main()
{
    rayQueryEXT query;
    vec3 origin = vec3(gl_GlobalInvocationID.x * 10, 0, 0);

    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT, 0xff, origin, 0, vec3(0, 0, 1), 1000);
    while (rayQueryProceedEXT(query)) {
    }
    bool hit = rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
    results[gl_GlobalInvocationID.x] = hit ? uint(rayQueryGetIntersectionTEXT(query, true) + 0.5) : 0;
}
