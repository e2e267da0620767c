#version 450

layout(binding = 0) uniform Material { vec4 tint; };
layout(push_constant) uniform Object { vec4 placement; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 shade;

void main()
{
    shade = vec4(normal * 0.5 + 0.5, 1) * tint;
    gl_Position = vec4(position * placement.w + placement.xyz, 1);
}
