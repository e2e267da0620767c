#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler2DArray source;

vec4 tap(vec2 place, int index)
{
    return texture(source, vec3(place, index % 4));
}
