#version 450

// One small kernel for each optimisation. They are numbered as in optimisations.c.
layout(local_size_x = 64) in;
layout(constant_id = 0) const int KERNEL = 0;
layout(binding = 0) buffer Output { float results[]; };
layout(binding = 1) readonly buffer Words { uint words[]; };
layout(binding = 2) readonly buffer Records { vec4 records[]; };
layout(binding = 3) buffer Counts { uint counts[256]; };
layout(binding = 4) readonly buffer Table { float table[256]; };
layout(binding = 5) buffer Changing { float changing[256]; };
layout(push_constant) uniform Push { uint count; float scale; };

shared float tile[64];

#define ONE(n) case (n): return 1.5 * (n) * (n);
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)
#define SIXTEEN(n) FOUR(n) FOUR(n + 4) FOUR(n + 8) FOUR(n + 12)

float square_by_cases(uint n)
{
    switch (n + 3) { SIXTEEN(0) SIXTEEN(16) SIXTEEN(32) SIXTEEN(48) }
    return 0;
}

float pick(float values[256], uint i)
{
    return values[i];
}

float total(vec4 parts)
{
    return parts.x + parts.y + parts.z + parts.w;
}

void main()
{
    uint id = gl_GlobalInvocationID.x;
    float result = 0, local[8];

    if (KERNEL == 0) {
        for (int i = 0; i < 8; i++)
            local[i] = float(id + i);
        for (int i = 0; i < 8; i++)
            result += local[7 - i];
    } else if (KERNEL == 1) {
        result = pick(table, id);
    } else if (KERNEL == 2) {
        result = pick(changing, id);
    } else if (KERNEL == 3) {
        result = square_by_cases(id);
    } else if (KERNEL == 4) {
        result = float(id) * sqrt(scale);
    } else if (KERNEL == 5) {
        if (count > 3)
            result = sin(float(id));
    } else if (KERNEL == 6) {
        result = total(records[id]);
    } else if (KERNEL == 7) {
        result = total(records[words[id]]);
    } else if (KERNEL == 8) {
        for (uint i = 0; i < count; i++)
            result += float(words[id * count + i]);
    } else if (KERNEL == 9) {
        atomicAdd(counts[words[id] % 256], 1);
        return;
    } else if (KERNEL == 10) {
        result = float(atomicAdd(counts[0], id));
    } else if (KERNEL == 11) {
        result = float(id);
        for (uint i = 0; i < count; i++)
            result = (result * result + scale) * (result - 1) / 3;
    } else if (KERNEL == 12) {
        tile[gl_LocalInvocationIndex] = float(words[id]);
        barrier();
        result = tile[63 - gl_LocalInvocationIndex];
    } else if (KERNEL == 13) {
        const float weights[4] = {0, 3, 0, -2};

        for (int i = 0; i < 4; i++)
            result += weights[i] * sqrt(float(id + i));
    } else if (KERNEL == 14) {
        float x = float(id);

        if (id < 32) {
            if (count > 1)
                result = x * 2;
            else
                result = x * 3;
        } else if (id < 48) {
            result = x * 4;
        } else {
            result = x * 5;
        }
    }
    results[id] = result;
}
