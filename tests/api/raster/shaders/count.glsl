layout(binding = 0) buffer Counter { uint invocations; };
layout(location = 0) out vec4 color;

void main()
{
    atomicAdd(invocations, 1);
    color = vec4(1);
}
