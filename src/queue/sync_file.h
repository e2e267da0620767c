/*
 * An imported sync file, as a timeline that reaches 1 when the file becomes readable. Until then a
 * thread polls it. Memory comes from the C library.
 */
#pragma once

#include "queue/timeline.h"

struct sc_sync_file;

/*
 * `file` may be -1, which stands for one that has signalled. On success it is the result's. Fails
 * with VK_ERROR_INVALID_EXTERNAL_HANDLE or VK_ERROR_OUT_OF_HOST_MEMORY.
 */
VkResult sc_sync_file_import(struct sc_hub *hub, int file, struct sc_sync_file **result);

struct sc_timeline *sc_sync_file_timeline(struct sc_sync_file *imported);

/* `imported` may be null. */
void sc_sync_file_destroy(struct sc_sync_file *imported);
