#include "texture/census.h"

struct sc_sample_census sc_sample_census;

void sc_add_to_census(const struct sc_texel_request *requests, uint32_t vectors)
{
    uint64_t count = 0;

    SC_FOR_EACH_BIT (vector, vectors)
        count += __builtin_popcount(requests[vector].mask);
    atomic_fetch_add_explicit(&sc_sample_census.samples, count, memory_order_relaxed);
}
