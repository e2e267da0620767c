#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler3D source;

vec4 tap(vec2 place, int index)
{
    return texture(source, vec3(place, 0.3 * place.y + 0.11 * index));
}
