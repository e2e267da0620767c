#version 460
#extension GL_NV_conservative_raster_underestimation : require

layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(value.x, gl_FragFullyCoveredNV, gl_FrontFacing, 1);
}
