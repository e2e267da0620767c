#version 450

// The same operations on values from memory, and on constants that the compiler folds.
layout(local_size_x = 16) in;
layout(constant_id = 0) const int constant_x = 0;
layout(constant_id = 1) const int constant_y = 0;
struct Results { int quotient; uint unsigned_quotient, rest, from_float; int shifted, field, top, high; };
layout(binding = 0) buffer Output { Results folded, results[64], with_uniform[64]; };
layout(binding = 1) readonly buffer Input { ivec2 pairs[]; };

Results evaluate(int x, int y)
{
    int high, low;

    imulExtended(x, y, high, low);
    return Results(x / y, uint(x) / uint(y), uint(x) % uint(y), uint(float(uint(x) & ~0xff)), x >> (y & 31),
                   bitfieldExtract(x, y & 15, 1 + (y >> 4 & 15)), findMSB(x), high);
}

void main()
{
    uint i = gl_GlobalInvocationID.x;

    results[i] = evaluate(pairs[i].x, pairs[i].y);
    for (uint y = 0; y < gl_NumWorkGroups.x * 2 && i < 8; y++)
        with_uniform[i * 8 + y] = evaluate(pairs[i * 8].x, pairs[y].y);
    folded = evaluate(constant_x, constant_y);
}
