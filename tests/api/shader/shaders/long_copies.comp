#version 450

// Long copies: of padded and packed arrays, into and out of a variable, and within one buffer.
layout(local_size_x = 1) in;
layout(binding = 0) buffer Memory {
    uvec3 padded[64];
    uint packed[200], moved[200], changed[200], picked[2];
};

void main()
{
    uvec3 triples[64] = padded;
    uint words[200] = packed, index = packed[3] % 64;

    moved = packed;
    // The copies must keep the values from before these.
    padded[index].z = 0;
    packed[index] = 0;
    picked = uint[](triples[index].z, words[index]);
    words[index + 1] = 7;
    changed = words;
}
