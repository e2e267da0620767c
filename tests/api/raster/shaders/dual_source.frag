#version 450

layout(location = 0, index = 0) out vec4 color;
layout(location = 0, index = 1) out vec4 weights;

void main()
{
    color = vec4(1);
    weights = vec4(0.2, 0.4, 0.6, 0.8);
}
