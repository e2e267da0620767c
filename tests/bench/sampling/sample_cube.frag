#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform samplerCube source;

vec4 tap(vec2 place, int index)
{
    /* The stereographic projection, which reaches every face without stretching. */
    vec2 centred = place - 0.5;

    return texture(source, vec3(2 * centred, 1 - dot(centred, centred)));
}
