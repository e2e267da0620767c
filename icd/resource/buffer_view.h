/* VkBufferView. */
#pragma once

#include "icd/object.h"
#include "texture/view.h"

struct sc_buffer_view {
    struct sc_object base;
    struct sc_view view; /* What descriptors point to. */
};
SC_DEFINE_HANDLE(buffer_view, VkBufferView, VK_OBJECT_TYPE_BUFFER_VIEW)
