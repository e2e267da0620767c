/* Arrays of 64 bits for each lane, such as the addresses of instances in a query. */
#pragma once

#include "base/eights.h"

SC_INLINE sc_u64x16 sc_load_addresses(const void *addresses)
{
    sc_u64x16 values;

    memcpy(&values, addresses, sizeof(values));
    return values;
}

SC_INLINE void sc_set_addresses(void *addresses, sc_u64x16 values, sc_lane_mask lanes)
{
    sc_u64x16 bits = (sc_u64x16)1 << SC_CONVERT(SC_LANE_INDEX, sc_u64x16);

    values = (bits & (uint64_t)lanes) == bits ? values : sc_load_addresses(addresses);
    memcpy(addresses, &values, sizeof(values));
}

/* The lanes that have this one. */
SC_INLINE sc_lane_mask sc_find_address(const void *addresses, const void *wanted)
{
    return sc_mask_of(SC_CONVERT(sc_load_addresses(addresses) == (uintptr_t)wanted, sc_i32x16));
}
