#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(local_size_x = 40) in;
layout(binding = 0) buffer Output { uint16_t sums[40]; uint8_t bytes[]; };
layout(binding = 1) readonly buffer Bytes { uint8_t values[]; };
layout(binding = 1) readonly buffer Halves { uint16_t halves[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;

    sums[i] = halves[i * i % 61] + uint16_t(values[i * i % 127]);
    if (i % 5 != 0)
        bytes[i * 2] = values[i * 3 + 1];
}
