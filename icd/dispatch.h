/* The table of entry points, generated from the registry. */
#pragma once

#include <stddef.h>

#include "generated/capabilities.h"

/* What a command dispatches on. */
enum sc_level { SC_LEVEL_GLOBAL, SC_LEVEL_INSTANCE, SC_LEVEL_PHYSICAL_DEVICE, SC_LEVEL_DEVICE };

/* Names an extension in an sc_entry_point. Never zero. */
#define SC_EXTENSION(name) (offsetof(struct sc_extensions, name) + 1)

/* A command of the core or of an advertised extension. Aliases share a function. */
struct sc_entry_point {
    const char *name;
    PFN_vkVoidFunction function; /* Null if no sc_<Name> is defined. */
    enum sc_level level;
    uint32_t core_version;  /* The first that has it under this name, or zero. */
    uint16_t extensions[4]; /* Those that have it under this name, then zeros. */
};

/* Sorted by name. */
extern const struct sc_entry_point sc_entry_points[];
extern const size_t sc_entry_point_count;
