#version 450
#extension GL_GOOGLE_include_directive : require
#include "small_case.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) buffer Output { uint colors[]; };

void main()
{
    colors[gl_LocalInvocationIndex] = packUnorm4x8(small_case(gl_LocalInvocationID.xy / 8.0));
}
