#version 450

layout(location = 0) in vec4 position;
layout(location = 2) in vec3 unused;
layout(location = 1, component = 2) out float depth;
layout(binding = 3) uniform Scale { float scale; };

void main()
{
    gl_Position = vec4(position.xy * scale, 0, 1);
    depth = position.w;
}
