#version 450

layout(binding = 0) uniform sampler2D image;
layout(location = 0) in int count;
layout(location = 0) out float sum;

void main()
{
    sum = 0;
    for (int i = 0; i < count; i++)
        sum += texelFetch(image, ivec2(i, 0), 0).g;
}
