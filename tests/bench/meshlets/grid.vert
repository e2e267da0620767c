#version 460
#extension GL_GOOGLE_include_directive : require
#include "grid.glsl"

layout(location = 0) out vec4 color;

void main()
{
    gl_Position = points[gl_VertexIndex];
    color = color_of(gl_Position);
}
