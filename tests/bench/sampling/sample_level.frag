#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler2D source;

vec4 tap(vec2 place, int index)
{
    return textureLod(source, place, 1 + uv.x * 0.25);
}
