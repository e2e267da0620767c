#version 450
layout(local_size_x = 16) in;
layout(constant_id = 0) const uint step = 1;
layout(binding = 0) buffer Counter { uint total; };
layout(push_constant) uniform Rounds { uint rounds; };

void main()
{
    for (uint i = 0; i < rounds; i++)
        atomicAdd(total, step);
}
