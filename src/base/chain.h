/* The chains of structures that extend Vulkan's. */
#pragma once

#include <stddef.h>
#include <vulkan/vulkan_core.h>

/* Runs a statement for each structure of a pNext chain, as a VkBaseOutStructure. */
#define SC_FOR_EACH_IN_CHAIN(link, chain) \
    for (VkBaseOutStructure *link = (VkBaseOutStructure *)(chain); link; link = link->pNext)

/* Null if the chain has no structure of that type. */
static inline void *sc_find_in_chain(const void *chain, VkStructureType type)
{
    SC_FOR_EACH_IN_CHAIN (link, chain) {
        if (link->sType == type)
            return link;
    }
    return NULL;
}
