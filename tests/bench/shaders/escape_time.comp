#version 450

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) writeonly buffer Result { uint result[]; };
layout(push_constant) uniform Parameters { uint limit; };

void main()
{
    uvec2 pixel = gl_GlobalInvocationID.xy, size = gl_NumWorkGroups.xy * 8;
    vec2 c = vec2(pixel) / vec2(size) * 2.5 - vec2(2, 1.25), z = vec2(0);
    uint steps = 0;

    while (steps < limit && dot(z, z) <= 4) {
        z = vec2(z.x * z.x - z.y * z.y, 2 * z.x * z.y) + c;
        steps++;
    }
    result[pixel.y * size.x + pixel.x] = steps;
}
