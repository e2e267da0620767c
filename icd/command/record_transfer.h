/* Recording that commands on buffers share with commands on addresses. */
#pragma once

#include "icd/command/command_buffer.h"

void sc_record_update(VkCommandBuffer handle, uint8_t *destination, VkDeviceSize size,
                      const void *data);
