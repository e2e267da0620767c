#version 450
#extension GL_GOOGLE_include_directive : require
#include "light.glsl"
#include "model.glsl"

layout(location = 0) out vec4 color;

void main()
{
    vec3 paint = texture(albedo, uv).rgb;

    color = vec4(0.15 * paint + light_from(vec3(5, 9, 9), position, normalize(normal), paint, 32), 1);
}
