#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler2D source;

vec4 tap(vec2 place, int index)
{
    ivec2 size = textureSize(source, 0); /* A power of two. */

    return texelFetch(source, ivec2(place * size) & (size - 1), 0);
}
