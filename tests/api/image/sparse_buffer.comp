#version 450
#extension GL_EXT_buffer_reference : require
layout(local_size_x = 64) in;
layout(buffer_reference) volatile buffer Words { uint at[]; };
layout(binding = 0) volatile buffer Sparse { uint words[]; };
layout(binding = 1) buffer Seen { uint seen[]; };
layout(push_constant) uniform Push { Words pointer; };

void main()
{
    uint i = gl_GlobalInvocationID.x;

    if (i % 3 == 0)
        pointer.at[i] = 5;
    else
        words[i] = 5;
    uint before = atomicAdd(words[i], 2);
    seen[i] = 100 * before + words[i];
}
