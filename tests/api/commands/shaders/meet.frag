#version 450
#extension GL_GOOGLE_include_directive : require
#include "meet.glsl"

layout(location = 0) out vec4 color;

void main()
{
    if (!gl_HelperInvocation)
        meet();
    color = vec4(1);
}
