/* Reading the structures that extend a create info. */
#pragma once

#include <stddef.h>
#include <vulkan/vulkan_core.h>

/* Null if the chain has no structure of that type. */
static inline const void *sc_chained(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *link = chain;

    while (link && link->sType != type)
        link = link->pNext;
    return link;
}
