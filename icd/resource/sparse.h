/*
 * Sparse resources, made of virtual memory. A resource reserves a range of addresses, and a bind
 * maps the pages of an allocation there a second time, so no engine knows the difference. Where
 * nothing is bound there are private pages, which read as zero until they are written.
 */
#pragma once

#include "icd/object.h"
#include "icd/resource/addresses.h"

/* Bytes. A small part of what a process can address. */
#define SC_SPARSE_ADDRESS_SPACE SC_ZONE_SIZE

/* The addresses for a resource of `size` bytes. Fails as sc_reserve_addresses does. */
VkResult sc_sparse_reserve(struct sc_address_request request, uint64_t size, uint8_t **address);
void sc_sparse_release(uint8_t *address, uint64_t size);

/* The binds of one batch, in order. The owner frees them with free(). */
struct sc_sparse_binds;

/* Null when memory runs out. */
struct sc_sparse_binds *sc_sparse_binds_create(const VkBindSparseInfo *batch);

/* Any thread may call. False, after a message, if the system allows no more mappings. */
bool sc_sparse_binds_apply(const struct sc_sparse_binds *list);
