/*
 * A timeline in a memory file, which other devices and processes can map.
 *
 * Their signals can't reach this device's hub, so each mapping has a thread that sleeps on the
 * timeline and passes the news on. Memory comes from the C library.
 */
#pragma once

#include "queue/timeline.h"

struct sc_shared_timeline;

/* A new timeline at zero. Fails with VK_ERROR_OUT_OF_HOST_MEMORY. */
VkResult sc_shared_timeline_create(struct sc_hub *hub, struct sc_shared_timeline **result);

/* On success the file is the timeline's. Fails also with VK_ERROR_INVALID_EXTERNAL_HANDLE. */
VkResult sc_shared_timeline_import(struct sc_hub *hub, int file,
                                   struct sc_shared_timeline **result);

/* A new descriptor of the file, for the caller to close. Fails with VK_ERROR_TOO_MANY_OBJECTS. */
VkResult sc_shared_timeline_export(const struct sc_shared_timeline *shared, int *file);

struct sc_timeline *sc_shared_timeline_get(const struct sc_shared_timeline *shared);

/* `shared` may be null. The timeline lives on in its other mappings. */
void sc_shared_timeline_destroy(struct sc_shared_timeline *shared);
