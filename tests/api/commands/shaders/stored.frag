#version 450

layout(binding = 0) readonly buffer Source { uint bytes; };
layout(location = 0) out vec4 color;

void main()
{
    color = unpackUnorm4x8(bytes);
}
