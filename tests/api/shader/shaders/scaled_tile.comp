#version 450

/* Reads shared memory at a slope that the compiler can't know, in some lanes. */
layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Output { uint results[]; };
layout(push_constant) uniform Line { int slope, start; };

shared uint tile[256];

void main()
{
    int index = int(gl_LocalInvocationID.x), place = start + index * slope / 8;

    for (int i = index; i < 256; i += 64)
        tile[i] = i * i + 1;
    barrier();
    if (place >= 0 && place < 256 && index % 5 != 0)
        results[index] = tile[place];
}
