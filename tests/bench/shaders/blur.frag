#version 450

layout(binding = 0) uniform sampler2D source;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec2 spacing = 1.5 / vec2(textureSize(source, 0));

    color = vec4(0);
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++)
            color += texture(source, uv + vec2(x, y) * spacing) * (2 - abs(x)) * (2 - abs(y)) / 16.0;
}
