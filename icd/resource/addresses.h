/*
 * Ranges of addresses that can't be just anywhere: those of partly resident resources, which lie in
 * the window of scoria/sparse.h, and those that a tool captures to replay in another process.
 * Captured ranges have zones of their own, where nothing else is in the way of a replay. An opaque
 * capture address is simply the start of its range. Any thread may call.
 */
#pragma once

#include <stddef.h>
#include <vulkan/vulkan_core.h>

#include "scoria/sparse.h"

/* Bytes, of each zone. */
#define SC_ZONE_SIZE (SC_WINDOW_SIZE / 4)

/* The zone of replayable descriptors, which place themselves. */
#define SC_DESCRIPTOR_ZONE (SC_WINDOW_START + 2 * SC_WINDOW_SIZE + SC_ZONE_SIZE)

struct sc_address_request {
    enum sc_address_place { SC_OUTSIDE_WINDOW, SC_AMONG_BUFFERS, SC_AMONG_IMAGES } place;
    bool is_captured;
    uint64_t replayed; /* With `is_captured`: the start that the range must have, or zero. */
};

/*
 * Maps private pages of zeros, which munmap frees. Fails with VK_ERROR_OUT_OF_DEVICE_MEMORY, or
 * after a message with VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS.
 */
VkResult sc_reserve_addresses(struct sc_address_request request, size_t size, uint8_t **start);

/*
 * Frees a captured range outside the window, and offers its start to the next request. So a tool
 * that only repeats its calls, and names no address, gets the same addresses too.
 */
void sc_release_captured_memory(uint8_t *start, size_t size);

/* Maps such pages at one address, unless something is there already. */
bool sc_reserve_at(uint64_t start, size_t size);
