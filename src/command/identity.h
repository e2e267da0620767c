/* A Vulkan object as messages and dumps speak of it. It stays true after the object has gone. */
#pragma once

#include <stdint.h>

/* Bytes, with the terminator. Longer debug names are cut short. */
#define SC_MAX_NAME 64

struct sc_identity {
    const char *type; /* A constant, such as "VkBuffer". */
    uint64_t handle;
    char name[SC_MAX_NAME];
};

/* `name` may be null. */
struct sc_identity sc_identity(const char *type, uint64_t handle, const char *name);

/* The text lasts until the end of the statement that the call is in. */
struct sc_description {
    char text[2 * SC_MAX_NAME];
};

/* `VkBuffer "name"`, or the handle if there is no name. With no handle, the type alone. */
struct sc_description sc_describe(struct sc_identity identity);
