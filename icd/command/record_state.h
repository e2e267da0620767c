/* Recording a change to struct sc_graphics_state. */
#pragma once

#include "icd/command/command_buffer.h"

/* Room for `size` bytes of a state, from its byte `start`. Null if memory has run out. */
SC_INLINE void *sc_record_state(VkCommandBuffer handle, enum sc_state state, size_t start,
                                size_t size)
{
    struct sc_cmd_set_state *command = SC_RECORD_ARRAY(handle, set_state, size);

    if (!command)
        return NULL;
    *command = (struct sc_cmd_set_state){state, sc_state_infos[state].offset + start, size};
    return command->bytes;
}

/* Room for `count` elements of a state that is an array of `type`. */
#define SC_RECORD_ELEMENTS(handle, state, type, first, count)                  \
    ((type *)sc_record_state(handle, SC_STATE_##state, (first) * sizeof(type), \
                             (count) * sizeof(type)))
