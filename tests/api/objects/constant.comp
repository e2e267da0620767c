#version 450
layout(constant_id = 0) const uint value = 0;
layout(binding = 0) buffer Result { uint result; };

void main()
{
    result = value;
}
