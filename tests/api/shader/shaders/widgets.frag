#version 450

layout(location = 0) flat in vec4 first;
layout(location = 1) in vec2 pixel;
layout(location = 2) flat in vec4 second;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(pixel.x < first.w ? first.xyz : second.xyz, second.w);
}
