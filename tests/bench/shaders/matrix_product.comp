#version 450

layout(local_size_x = 16, local_size_y = 16) in;
layout(binding = 0) writeonly buffer Result { float result[]; };
layout(binding = 1) readonly buffer Left { float left[]; };
layout(binding = 2) readonly buffer Right { float right[]; };
layout(push_constant) uniform Parameters { uint side; };

shared float left_tile[16][16];
shared float right_tile[16][16];

void main()
{
    uvec2 cell = gl_GlobalInvocationID.xy, local = gl_LocalInvocationID.xy;
    float sum = 0;

    for (uint first = 0; first < side; first += 16) {
        left_tile[local.y][local.x] = left[cell.y * side + first + local.x];
        right_tile[local.y][local.x] = right[(first + local.y) * side + cell.x];
        barrier();
        for (uint k = 0; k < 16; k++)
            sum += left_tile[local.y][k] * right_tile[k][local.x];
        barrier();
    }
    result[cell.y * side + cell.x] = sum;
}
