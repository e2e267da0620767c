#version 450
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(binding = 1) uniform sampler2D rock;
layout(binding = 2) uniform sampler2DShadow shadow_map;

layout(location = 0) in vec3 world_position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 texture_position;
layout(location = 0) out vec4 color;

const vec3 haze = vec3(0.012, 0.014, 0.024);
const vec3 lava = vec3(1.0, 0.2, 0.02);

float daylight(vec3 normal)
{
    vec4 seen = cameras[1] * vec4(world_position + normal * 0.04, 1);
    vec3 place = vec3(seen.xy / seen.w * 0.5 + 0.5, seen.z / seen.w);
    float sum = 0;

    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            sum += texture(shadow_map, place + vec3(x, y, 0) * 0.002);
    return sum / 9 * smoothstep(0.5, 0.2, distance(place.xy, vec2(0.5)));
}

void main()
{
    vec4 texel = texture(rock, texture_position);
    vec3 albedo = texel.rgb * texel.rgb * (1 - 0.45 * heat);
    vec3 normal = normalize(world_normal);
    vec3 to_light = normalize(light.xyz - world_position);
    vec3 halfway = normalize(to_light + normalize(eye.xyz - world_position));
    float shine = pow(max(dot(normal, halfway), 0), 40) * texel.r;

    vec3 sum = albedo * vec3(0.07, 0.08, 0.13) * (1.2 + normal.y);
    sum += (albedo * max(dot(normal, to_light), 0) * 1.5 + shine * 0.5) * daylight(normal);
    sum += albedo * lava * 0.9 / (0.5 + dot(world_position, world_position));
    sum += mix(lava, vec3(1.5, 0.7, 0.12), pow(texel.a, 4)) * texel.a * texel.a * heat;
    color = vec4(mix(sum, haze, smoothstep(2.5, 11, length(world_position))), 1);
}
