#version 450

// 1,024 cases in a row. Each adds one and falls through, except that every 700th breaks.
layout(local_size_x = 16) in;
layout(binding = 0) buffer Output { uint results[]; };

#define ONE(n) case n: count++; if ((n) % 700 == 699) break;
#define FOUR(n) ONE(n) ONE(n + 1) ONE(n + 2) ONE(n + 3)
#define SIXTEEN(n) FOUR(n) FOUR(n + 4) FOUR(n + 8) FOUR(n + 12)
#define SIXTY_FOUR(n) SIXTEEN(n) SIXTEEN(n + 16) SIXTEEN(n + 32) SIXTEEN(n + 48)
#define QUARTER(n) SIXTY_FOUR(n) SIXTY_FOUR(n + 64) SIXTY_FOUR(n + 128) SIXTY_FOUR(n + 192)

void main()
{
    uint count = 0;

    switch (int(gl_GlobalInvocationID.x) * 35) {
        QUARTER(0) QUARTER(256) QUARTER(512) QUARTER(768)
    }
    results[gl_GlobalInvocationID.x] = count;
}
