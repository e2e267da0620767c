#version 450
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 texture_position;

void main()
{
    world_position = position * placement.w + placement.xyz;
    world_normal = normal;
    texture_position = uv * uv_scale;
    gl_Position = cameras[camera] * vec4(world_position, 1);
}
