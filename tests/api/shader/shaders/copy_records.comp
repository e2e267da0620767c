#version 450

// Each invocation that a mask lets through copies a few words. The constants shape the addresses.
layout(local_size_x_id = 0, local_size_y_id = 1) in;
layout(constant_id = 2) const int read_stride = 1;
layout(constant_id = 3) const int read_shift = 0;
layout(constant_id = 4) const int write_stride = 1;
layout(constant_id = 5) const int words = 1;
layout(constant_id = 6) const bool masked = false;
layout(constant_id = 7) const int order = 0;
layout(binding = 0) buffer Output { uint results[]; };
layout(binding = 1) readonly buffer Input { uint values[]; };
layout(push_constant) uniform Parameters { int width, first; };

void main()
{
    int x = int(gl_GlobalInvocationID.x), y = int(gl_GlobalInvocationID.y);
    int source = y * width + (order == 0   ? x >> read_shift
                              : order == 1 ? x * x % 23
                              : order == 2 ? clamp(x - 2, 0, width)
                                           : x / (width - 3));
    int target = y * width + (order < 2 ? x : (x + 3) % width);
    uint record[4];

    if (masked && (x * 7 + y) % 3 == 0)
        return;
    for (int i = 0; i < words; i++)
        record[i] = values[first + source * read_stride + i];
    for (int i = 0; i < words; i++)
        results[target * write_stride + i] = record[i] + 1;
}
