/*
 * Places for the views and samplers of descriptors that are captured and replayed. A descriptor is
 * their addresses, so each lies where the hash of its description says, in a fixed zone. Any
 * process that describes it alike then writes the same descriptor, with no opaque data. Only if two
 * of 2^28 places collide does the order of their making matter. Any thread may call.
 */
#pragma once

#include "cache/key.h"

/* A counted reference to a copy of the bytes, which are well under a page. Null on failure. */
const void *sc_place_for_replay(struct sc_key key, const void *bytes, size_t size);
void sc_release_replayable(const void *copy);
