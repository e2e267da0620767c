/* Words that the messages of checks share. */
#pragma once

#include "icd/command/command_buffer.h"
#include "icd/device/messenger.h"

#define SC_REFUSED VK_ERROR_VALIDATION_FAILED_EXT

/* The text lasts until the end of the statement that the call is in. */
struct sc_phrase {
    char text[400];
};

/* `VkBuffer "name"`, for a handle or a pointer to an object. */
#define SC_LABEL(object) (sc_object_label((const struct sc_object *)(object)).text)

/* `VkCommandBuffer "name" is in the invalid state, because VkImage "sky" was destroyed`. */
struct sc_phrase sc_state_phrase(const struct sc_command_buffer *buffer);

static inline struct sc_command_buffer *sc_buffer_of_recording(const struct sc_recording *recording)
{
    return SC_CONTAINER(recording, struct sc_command_buffer, recording);
}

/*
 * Claims a pool for one call of `entry_point`. If another thread is in a call on it, reports that
 * and gives false. Otherwise sc_pool_leave must follow.
 */
bool sc_pool_enter(struct sc_command_pool *pool, const char *entry_point);
void sc_pool_leave(struct sc_command_pool *pool);

/* If a pending command buffer uses the object, says so and gives false. `handle` may be null. */
bool sc_check_unused(const void *handle, const char *entry_point, const char *rule);
