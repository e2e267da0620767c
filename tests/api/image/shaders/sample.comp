#version 450

layout(local_size_x = 1) in;
layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) buffer Results {
    vec4 filtered, smallest, fetched, outside, gathered, size;
};

void main()
{
    int levels = textureQueryLevels(picture);

    filtered = textureLod(picture, vec2(0.5, 0.3125), 0);
    smallest = textureLod(picture, vec2(0.9), 100);
    fetched = texelFetch(picture, ivec2(7, 0), 0);
    outside = textureLodOffset(picture, vec2(0.0625), 0, ivec2(-1, 0));
    gathered = textureGather(picture, vec2(0.5, 0.25), 2);
    size = vec4(textureSize(picture, 0), levels, 0);
}
