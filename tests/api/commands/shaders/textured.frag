#version 450

layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) uniform Added { vec4 added; };
layout(location = 0) out vec4 color;

void main()
{
    color = texture(picture, vec2(1.25, 0.5)) + added / 255;
}
