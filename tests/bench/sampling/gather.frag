#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler2D source;

vec4 tap(vec2 place, int index)
{
    /* Drivers that round to subtexels pick other texels at a boundary. Halving forgives one. */
    return textureGather(source, place, 1) * 0.5;
}
