// A camera's ray for each pixel, and perhaps a second ray from where it lands.
layout(constant_id = 0) const uint SECOND_RAY = 0; // None, a shadow ray, or a diffuse bounce.

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1, rgba8) writeonly uniform image2D frame;

const float FAR = 8.0;

// The distance to the hit, or FAR.
float trace(vec3 origin, vec3 direction, uint flags);

vec3 random_direction(uvec2 pixel)
{
    uvec3 bits = (pixel.x * 73856093u ^ pixel.y * 19349663u) * uvec3(747796405u, 2891336453u, 277803737u);

    bits = (bits ^ bits >> 15) * 2246822519u;
    return vec3(bits >> 16) / vec3(32768.0, 65536.0, 32768.0) - vec3(1.0, -0.01, 1.0);
}

void shade(uvec2 pixel)
{
    vec2 place = (vec2(pixel) + 0.5) / vec2(imageSize(frame)) - 0.5;
    vec3 eye = vec3(0.0, 0.6, -1.1), direction = vec3(1.3 * place.x, -0.6 - 0.7 * place.y, 1.0);
    float t = trace(eye, direction, 0), light = 1.0;
    vec3 landing = eye + direction * (t - 0.001);

    if (SECOND_RAY == 1 && t < FAR)
        light = trace(landing, vec3(0.8, 0.4, 0.3), gl_RayFlagsTerminateOnFirstHitEXT) < FAR ? 0.4 : 1.0;
    if (SECOND_RAY == 2 && t < FAR)
        light = min(0.5 + trace(landing, random_direction(pixel), 0), 1.0);
    imageStore(frame, ivec2(pixel), vec4(vec3(0.5 * t, 1.0 - 0.3 * t, 0.5) * light, 1.0));
}
