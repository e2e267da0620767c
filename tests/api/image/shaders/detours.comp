#version 450

/* Reads images inside every kind of control flow. detours.c has the same steps in C. */
layout(local_size_x_id = 0, local_size_y_id = 1) in;
layout(binding = 0) uniform usampler2D table;
layout(binding = 1) writeonly buffer Results { uint results[]; };
layout(push_constant) uniform Run { uint rounds; };

uint fetch(uint key)
{
    return texelFetch(table, ivec2(key % 64, key / 64 % 64), 0).r;
}

uint look_up(uint key)
{
    return textureLod(table, (vec2(key % 256, key / 256 % 256) + 0.5) / 64, 0).r;
}

void main()
{
    uint index = gl_GlobalInvocationID.y * 96 + gl_GlobalInvocationID.x;
    uint value = fetch(index), other = index, kept[5] = {1, 2, 3, 4, 5};

    /* Whole vectors leave here, and single lanes too. */
    results[index] = value;
    if (index / 48 % 5 == 1 || value % 16 == 0)
        return;
    for (uint round = 0; round < rounds; round++) {
        uint before = value;

        value = other + look_up(value + round);
        other = before;
    }
    for (uint round = 0; round < value % 4 + index / 32 % 3; round++) {
        uint found = fetch(other + round);

        kept[found % 5] += found;
        if (found % 7 == 0)
            continue;
        if (index / 64 % 2 == 0) {
            while ((found = look_up(found + other)) % 3 == 0)
                other++;
        } else if (fetch(found) % 5 == 0) {
            break;
        }
        other ^= found + kept[round % 5];
    }
    switch (index / 16 % 3) {
    case 0:
        value += fetch(other);
    case 1:
        value ^= look_up(value);
    }
    results[index] = value + other + kept[other % 5];
}
