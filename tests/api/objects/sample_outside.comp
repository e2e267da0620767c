#version 450
layout(binding = 0) buffer Result { float result; };
layout(binding = 1) uniform sampler2D image;

// A sampler that repeats finds the first of two texels here, and one that clamps the second.
void main()
{
    result = textureLod(image, vec2(1.25, 0.5), 0).r;
}
