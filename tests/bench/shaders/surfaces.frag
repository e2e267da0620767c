#version 450
#extension GL_GOOGLE_include_directive : require
#include "model.glsl"

layout(location = 0) out vec4 stored_position;
layout(location = 1) out vec4 stored_normal;
layout(location = 2) out vec4 stored_albedo;

void main()
{
    stored_position = vec4(position, 1);
    stored_normal = vec4(normalize(normal), 0);
    stored_albedo = texture(albedo, uv);
}
