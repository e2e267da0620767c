layout(binding = 0) buffer Meeting { uint arrived, expected; };

/* Returns only when another invocation runs at the same time, or the host gives up. */
void meet()
{
    atomicAdd(arrived, 1);
    while (atomicAdd(arrived, 0) < expected)
        continue;
}
