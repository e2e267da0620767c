#version 450

// A workgroup for each row. Four signed bytes are packed in a word.
layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Result { int result[]; };
layout(binding = 1) readonly buffer Weights { int weights[]; };
layout(binding = 2) readonly buffer Vector { int vector[]; };
layout(push_constant) uniform Parameters { uint row_words; };

shared int partial[64];

void main()
{
    uint i = gl_LocalInvocationID.x;
    int sum = 0;

    for (uint word = i; word < row_words; word += 64) {
        int a = weights[gl_WorkGroupID.x * row_words + word], b = vector[word];

        for (int bit = 0; bit < 32; bit += 8)
            sum += bitfieldExtract(a, bit, 8) * bitfieldExtract(b, bit, 8);
    }
    partial[i] = sum;
    barrier();
    for (uint reach = 32; reach > 0; reach >>= 1) {
        if (i < reach)
            partial[i] += partial[i + reach];
        barrier();
    }
    if (i == 0)
        result[gl_WorkGroupID.x] = partial[0];
}
