#version 450

layout(push_constant) uniform Push { uint bytes; };
layout(location = 0) out vec4 color;

void main()
{
    color = unpackUnorm4x8(bytes);
}
