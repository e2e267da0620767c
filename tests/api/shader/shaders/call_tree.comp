#version 450

// Inlined, this would have a million copies of its leaf. Each invocation runs one path.
layout(local_size_x = 20) in;
layout(binding = 0) buffer Output { uint results[]; };

uint visits;

uint level0(uint path, inout uint trail)
{
    visits++;
    return trail + gl_GlobalInvocationID.x;
}

#define LEVEL(name, below)                      \
    uint name(uint path, inout uint trail)      \
    {                                           \
        trail = trail * 3 + path % 2;           \
        visits++;                               \
        if (path % 2 == 0)                      \
            return below(path / 2, trail) + 1;  \
        return below(path / 2, trail) * 2;      \
    }
#define FOUR_LEVELS(name, below) \
    LEVEL(name##a, below) LEVEL(name##b, name##a) LEVEL(name##c, name##b) LEVEL(name, name##c)

FOUR_LEVELS(level4, level0)
FOUR_LEVELS(level8, level4)
FOUR_LEVELS(level12, level8)
FOUR_LEVELS(level16, level12)
FOUR_LEVELS(level20, level16)

void main()
{
    uint trail = 1;

    visits = 0;

    uint value = level20(gl_GlobalInvocationID.x * 54321, trail);

    results[gl_GlobalInvocationID.x] = value + trail + visits;
}
