#version 450

// An odd number of subgroups, of which one never enters the loop.
layout(local_size_x = 40) in;
layout(binding = 0) buffer Output { uint results[]; };
layout(push_constant) uniform Parameters { uint most_steps; };

void main()
{
    uint i = gl_GlobalInvocationID.x, steps = 0, peak = 0;

    if (i / 16 != 1) {
        for (uint x = i + 1; steps < most_steps; steps++) {
            if (x == 1)
                break;
            x = x % 2 == 1 ? 3 * x + 1 : x / 2;
            peak = max(peak, x);
        }
    }
    results[i] += peak * 1000 + steps + 1;
}
