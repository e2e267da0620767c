#version 450

// Cases in order, out of order, negative and with gaps, and a default in the middle of a chain.
layout(local_size_x = 16) in;
layout(binding = 0) buffer Output { int results[]; };

#define ONE(n) case 2 * (n): result = (n) * (n); break;
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)
#define SIXTEEN(n) FOUR(n) FOUR(n + 4) FOUR(n + 8) FOUR(n + 12)

void main()
{
    int result = 0;

    switch (int(gl_GlobalInvocationID.x) - 70) {
        SIXTEEN(0)
    case 1:
        result -= 100;
    default:
        result -= 10;
    case 3:
        result -= 1;
        break;
        SIXTEEN(-32) SIXTEEN(16) SIXTEEN(-16)
    }
    results[gl_GlobalInvocationID.x] = result;
}
