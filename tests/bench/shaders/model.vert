#version 450

layout(constant_id = 0) const int variant = 0;
layout(push_constant) uniform Model {
    mat4 camera;
    vec4 placement;
};
layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec2 vertex_uv;
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main()
{
    position = vertex_position * placement.w + placement.xyz;
    normal = vertex_normal;
    uv = vertex_uv + variant * 0.01;
    gl_Position = camera * vec4(position, 1);
}
