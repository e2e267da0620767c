#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform usampler2D source;

vec4 tap(vec2 place, int index)
{
    return vec4(texture(source, place)) * (1.0 / 255);
}
