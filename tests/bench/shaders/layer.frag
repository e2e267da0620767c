#version 450

layout(push_constant) uniform Layer { vec4 tint; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = tint * vec4(uv, 1 - uv.x * uv.y, 1);
}
