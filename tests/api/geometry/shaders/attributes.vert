#version 460

layout(location = 0) in vec4 of_vertex;
layout(location = 1) in vec4 of_instance;

layout(location = 0, xfb_buffer = 0, xfb_stride = 32, xfb_offset = 0) out vec4 first;
layout(location = 1, xfb_buffer = 0, xfb_offset = 16) out vec4 second;

void main()
{
    first = of_vertex;
    second = of_instance;
    gl_Position = vec4(2, 2, 0, 1);
    gl_PointSize = 1;
}
