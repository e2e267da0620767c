#version 450

/* Each invocation updates one word with its value. A word of the input holds both. */
layout(local_size_x = 24) in;
layout(constant_id = 0) const int operation = 0;
layout(binding = 0) buffer Words { uint words[]; };
layout(binding = 0) buffer SignedWords { int signed_words[]; };
layout(binding = 1) readonly buffer Values { uint values[]; };

void main()
{
    uint own = gl_GlobalInvocationID.x + gl_WorkGroupID.y * gl_NumWorkGroups.x * 24;
    uint value = values[own], place = value % 5000;

    if (own % 7 == 0)
        return;
    if (operation == 0) {
        atomicAdd(words[place], value);
    } else if (operation == 1) {
        atomicXor(words[place], value);
        atomicXor(words[3], own);
    } else if (operation == 2) {
        atomicMin(signed_words[place], int(value));
    } else if (operation == 3) {
        atomicMax(signed_words[9], int(value));
    } else if (operation == 4) {
        /* These two can tell that the first update has landed. */
        atomicAdd(words[own], value);
        atomicAdd(words[own], words[own]);
    } else {
        atomicAdd(words[own], value);
        atomicOr(words[own], 1);
    }
}
