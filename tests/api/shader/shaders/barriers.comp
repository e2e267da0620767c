#version 450

// Values go round the workgroup and are then summed. The constants choose what steers the loops.
layout(local_size_x_id = 0) in;
layout(constant_id = 1) const bool rounds_from_memory = false;
layout(constant_id = 2) const bool returns_early = false;
layout(binding = 0) buffer Output { uint results[]; };
layout(binding = 1) buffer Input { uint stored_rounds; };
layout(push_constant) uniform Parameters { uint pushed_rounds, survivors; };

shared uint cells[gl_WorkGroupSize.x];

void main()
{
    uint i = gl_LocalInvocationID.x, count = returns_early ? survivors : gl_WorkGroupSize.x;
    uint rounds = rounds_from_memory ? stored_rounds : pushed_rounds;
    uint value = gl_GlobalInvocationID.x, previous = 1;

    if (returns_early && i >= count)
        return;
    for (uint round = 0; round < rounds; round++) {
        uint next = value * 3 + previous;

        cells[i] = next;
        barrier();
        previous = value;
        value = cells[(i + 1) % count];
        barrier();
        if (round % 3 == rounds % 2)
            continue;
        if (i % 2 == 0)
            value ^= round;
        cells[i] = 0;
        barrier();
    }
    cells[i] = value;
    barrier();
    for (uint reach = 64; reach > 0; reach /= 2) {
        if (i < reach) {
            if (i + reach < count)
                cells[i] += cells[i + reach];
        }
        barrier();
    }
    results[gl_GlobalInvocationID.x] = value + previous + cells[0];
}
