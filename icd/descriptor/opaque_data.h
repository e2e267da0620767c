/*
 * The opaque data of an object whose descriptors are captured: the start of its own range of
 * addresses if it has one, or else zero. All else in a descriptor follows from memory's address.
 */
#pragma once

#include <stdint.h>

/* What the chain of a create info gives to replay, or zero. */
uint64_t sc_read_opaque_data(const void *chain);
