#version 450

/* Each invocation sums along its own row, from `first`, and leaves every partial sum. */
layout(local_size_x = 24) in;
layout(constant_id = 0) const bool is_ragged = false;
layout(push_constant) uniform Range { int first, end; };
layout(binding = 0) writeonly buffer Sums { int sums[]; };
layout(binding = 1) readonly buffer Values { int values[]; };

const int pitch = 23, origin = 4;

void main()
{
    int row = int(gl_LocalInvocationIndex), sum = 0, last = is_ragged ? end - row % 7 : end;

    for (int i = first; i < last; i++) {
        sum = sum * 3 + values[row * pitch + origin + i];
        sums[row * pitch + origin + i] = sum;
    }
    sums[row * pitch] = sum;
}
