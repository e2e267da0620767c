#version 450

layout(binding = 0, rgba8) writeonly uniform image2D canvas;

void main()
{
    imageStore(canvas, ivec2(0), vec4(1));
}
