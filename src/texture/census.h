/*
 * A count of the samples that the whole process takes, for performance queries. Sampling does not
 * know which queue it works for. Any thread may call.
 */
#pragma once

#include <stdatomic.h>

#include "base/macros.h"
#include "scoria/texture.h"

extern struct sc_sample_census {
    _Alignas(SC_CACHE_LINE) _Atomic uint32_t
        reader_count; /* Nothing is counted while it is zero. */
    _Alignas(SC_CACHE_LINE) _Atomic uint64_t samples;
} sc_sample_census;

/* Adds the active lanes of the requests. */
void sc_add_to_census(const struct sc_texel_request *requests, uint32_t vectors);

static inline void sc_count_requests(const struct sc_texel_request *requests, uint32_t vectors)
{
    if (SC_UNLIKELY(atomic_load_explicit(&sc_sample_census.reader_count, memory_order_relaxed)))
        sc_add_to_census(requests, vectors);
}
