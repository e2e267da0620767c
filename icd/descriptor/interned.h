/*
 * What descriptors point to where no Vulkan object holds it. Equal descriptions share one copy,
 * which lasts as long as the device or the image that owns it. Memory comes from the C library. Any
 * thread may call.
 */
#pragma once

#include <pthread.h>

#include "cache/key_table.h"
#include "texture/view.h"

struct sc_interned {
    pthread_mutex_t lock;
    struct sc_key_table table;
    bool is_replayable; /* Views and samplers lie where replayable.h puts them. */
};

void sc_interned_init(struct sc_interned *interned);
void sc_interned_finish(struct sc_interned *interned);

/* All give null when memory runs out. */
const struct sc_view *sc_intern_null_view(struct sc_interned *interned);
const struct sc_view *sc_intern_view(struct sc_interned *interned, const struct sc_view *view);
const struct sc_view *sc_intern_buffer_view(struct sc_interned *interned, VkFormat format,
                                            uint8_t *address, uint64_t size);
const struct sc_sampler *sc_intern_sampler(struct sc_interned *interned,
                                           const struct sc_sampler *sampler);
const void *sc_intern_bytes(struct sc_interned *interned, const void *bytes, size_t size);
