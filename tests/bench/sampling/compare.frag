#version 450
#extension GL_GOOGLE_include_directive : require
#include "taps.glsl"

layout(binding = 0) uniform sampler2DShadow source;

vec4 tap(vec2 place, int index)
{
    return vec4(texture(source, vec3(place, 0.3 + 0.3 * uv.x)));
}
