#version 460

layout(location = 0) in float perspective_value;
layout(location = 1) noperspective in float linear_value;
layout(location = 2) flat in float flat_value;

layout(location = 0) out vec4 color;

void main()
{
    color = vec4(perspective_value, linear_value, flat_value, 1);
}
