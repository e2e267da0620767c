#version 450
#extension GL_GOOGLE_include_directive : require
#include "light.glsl"

layout(binding = 0) uniform sampler2D positions;
layout(binding = 1) uniform sampler2D normals;
layout(binding = 2) uniform sampler2D albedos;
layout(binding = 3) uniform sampler2DShadow shadows;
layout(push_constant) uniform Sun { mat4 sun; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec3 position = texture(positions, uv).xyz;
    vec3 normal = texture(normals, uv).xyz;
    vec3 albedo = texture(albedos, uv).rgb;
    vec4 seen = sun * vec4(position + normal * 0.05, 1);
    float daylight = texture(shadows, vec3(seen.xy / seen.w * 0.5 + 0.5, seen.z / seen.w));
    vec3 sum = daylight * light_from(vec3(5, 9, 9), position, normal, albedo, 32);

    for (int lamp = 0; lamp < 3; lamp++)
        sum += 0.15 * light_from(vec3(lamp * 6 - 6, -3, 6), position, normal, albedo, 16);
    color = vec4(sum, 1);
}
