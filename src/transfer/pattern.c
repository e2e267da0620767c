#include "transfer/pattern.h"

#include <string.h>

void sc_fill_pattern(uint8_t *destination, size_t size, const struct sc_pattern *pattern)
{
    const struct sc_pattern in_registers = *pattern;

    for (; size >= sizeof(in_registers); size -= sizeof(in_registers)) {
        memcpy(destination, &in_registers, sizeof(in_registers));
        destination += sizeof(in_registers);
    }
    memcpy(destination, pattern, size);
}
