#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require

// Converts a float, and the same number as a double, to each type of integer.
layout(local_size_x = 16) in;
layout(constant_id = 0) const float folded = 0;
layout(binding = 0) buffer Output { int64_t results[][16]; };
layout(binding = 1) readonly buffer Input { float numbers[]; };

#define CONVERT(x)                                                                      \
    int64_t(int8_t(x)), int64_t(uint(uint8_t(x))), int64_t(int16_t(x)),                 \
    int64_t(uint(uint16_t(x))), int64_t(int(x)), int64_t(uint64_t(uint(x))), int64_t(x), \
    int64_t(uint64_t(x))

int64_t[16] convert(float x)
{
    return int64_t[](CONVERT(x), CONVERT(double(x)));
}

void main()
{
    results[1 + gl_GlobalInvocationID.x] = convert(numbers[gl_GlobalInvocationID.x]);
    if (gl_GlobalInvocationID.x == 0)
        results[0] = convert(folded);
}
