#include "format/table.h"

const struct sc_format *sc_format_get(VkFormat format)
{
    return sc_format_constant(format);
}
