#version 460
#extension GL_EXT_fragment_shading_rate : require

layout(location = 0) in vec4 position;
layout(location = 1) in vec4 given;
layout(location = 0) out vec4 value;

void main()
{
    gl_Position = position;
    gl_PointSize = 5;
    value = given;
    gl_PrimitiveShadingRateEXT = int(given.w);
}
