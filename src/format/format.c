#include <string.h>

#include "format/table.h"

const struct sc_format *sc_format_get(VkFormat format)
{
    return sc_format_constant(format);
}

bool sc_format_is_like(const struct sc_format *format, VkFormat model)
{
    const struct sc_format *other = sc_format_get(model);

    return format->block_bytes == other->block_bytes && format->numeric == other->numeric &&
           memcmp(format->channels, other->channels, sizeof(other->channels)) == 0;
}
