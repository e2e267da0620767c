#version 460

layout(location = 0) centroid in vec4 value;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(gl_SampleMaskIn[0], value.xy, 1);
    gl_SampleMask[0] = ~1;
}
