#include "command/identity.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct sc_identity sc_identity(const char *type, uint64_t handle, const char *name)
{
    struct sc_identity identity = {type, handle};

    if (name)
        memcpy(identity.name, name, strnlen(name, sizeof(identity.name) - 1));
    return identity;
}

struct sc_description sc_describe(struct sc_identity identity)
{
    struct sc_description description;
    size_t size = sizeof(description.text);

    if (!identity.handle)
        snprintf(description.text, size, "%s", identity.type);
    else if (identity.name[0])
        snprintf(description.text, size, "%s \"%s\"", identity.type, identity.name);
    else
        snprintf(description.text, size, "%s %#" PRIx64, identity.type, identity.handle);
    return description;
}
