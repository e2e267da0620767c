#version 450

layout(binding = 0) buffer Output { float results[6]; };
layout(binding = 1) readonly buffer Input { float number, nan; };

void main()
{
    results = float[](min(number, nan), min(nan, number), max(number, nan), max(nan, number),
                      max(-3, nan), clamp(nan, number, 9));
}
