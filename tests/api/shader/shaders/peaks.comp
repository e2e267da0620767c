#version 450

/* The largest magnitude that each bounded function gives, over the floats around `centre`. */
layout(local_size_x = 256) in;
layout(push_constant) uniform Range { float centre; };
layout(binding = 0) buffer Output { uint peaks[3]; };

void main()
{
    uint count = gl_NumWorkGroups.x * gl_WorkGroupSize.x;
    float x = uintBitsToFloat(floatBitsToUint(centre) + gl_GlobalInvocationID.x - count / 2);

    atomicMax(peaks[0], floatBitsToUint(abs(sin(x))));
    atomicMax(peaks[1], floatBitsToUint(abs(cos(x))));
    atomicMax(peaks[2], floatBitsToUint(abs(tanh(x))));
}
