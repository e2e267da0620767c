/* VkEvent. */
#pragma once

#include "icd/object.h"
#include "queue/timeline.h"

struct sc_event {
    struct sc_object base;
    struct sc_timeline timeline; /* 1 while it is set. */
};
SC_DEFINE_HANDLE(event, VkEvent, VK_OBJECT_TYPE_EVENT)
