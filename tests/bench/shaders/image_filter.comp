#version 450

layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0, rgba8) writeonly uniform image2D result;
layout(binding = 1, rgba8) readonly uniform image2D source;

const float weights[3] = {0.25, 0.5, 0.25};

void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(source);
    vec4 sum = vec4(0);

    if (any(greaterThanEqual(pixel, size)))
        return;
    for (int y = 0; y < 3; y++)
        for (int x = 0; x < 3; x++)
            sum += weights[x] * weights[y] *
                   imageLoad(source, clamp(pixel + ivec2(x, y) - 1, ivec2(0), size - 1));
    imageStore(result, pixel, sum);
}
