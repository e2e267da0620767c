#version 450

// Cases that only pick constants, with gaps, two labels on one, and a value that they leave alone.
layout(local_size_x = 16) in;
layout(binding = 0) buffer Output { ivec4 results[]; };

#define ONE(n) case 3 * (n): square = (n) * (n); half_step = 0.5 * (n); is_odd = ((n) & 1) != 0; break;
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)

void main()
{
    int id = int(gl_GlobalInvocationID.x), square = -1, kept = id;
    float half_step = 100;
    bool is_odd = false;

    switch (id - 30) {
    case 1:
        FOUR(0) FOUR(-8) FOUR(4) FOUR(-4)
    default:
        kept = -id;
    }
    results[id] = ivec4(square, int(2 * half_step), is_odd, kept);
}
