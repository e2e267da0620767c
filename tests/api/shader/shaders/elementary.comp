#version 450

layout(local_size_x = 64) in;
layout(constant_id = 0) const int function = 0;
layout(binding = 0) buffer Output { float results[]; };
layout(binding = 1) readonly buffer Input { float values[]; };

float evaluate(float x)
{
    switch (function) {
    case 0: return exp2(x);
    case 1: return log2(x);
    case 2: return sin(x);
    case 3: return cos(x);
    case 4: return atan(x);
    case 5: return asin(x);
    case 6: return tanh(x);
    case 7: return pow(x, 2.4);
    case 8: return asinh(x);
    default: return floor(round(x) * 3 / 3) + floor(round(x) * 41 / 41);
    }
}

void main()
{
    results[gl_GlobalInvocationID.x] = evaluate(values[gl_GlobalInvocationID.x]);
}
