/*
 * Sparse resources, made of virtual memory. A resource reserves a range of addresses, and a bind
 * maps the pages of an allocation there a second time, so engines need not know the difference.
 * Those that may be partly resident lie in the window of scoria/sparse.h.
 */
#pragma once

#include <stdio.h>

#include "icd/object.h"
#include "icd/resource/addresses.h"

/* Bytes. A small part of what a process can address. */
#define SC_SPARSE_ADDRESS_SPACE SC_ZONE_SIZE

/* The addresses for a resource of `size` bytes. Fails as sc_reserve_addresses does. */
VkResult sc_sparse_reserve(struct sc_device *device, struct sc_address_request request,
                           uint64_t size, uint8_t **address);
void sc_sparse_release(uint8_t *address, uint64_t size);

/* The binds of one batch, in order. The owner frees them with free(). */
struct sc_sparse_binds;

/* Null when memory runs out. */
struct sc_sparse_binds *sc_sparse_binds_create(const VkBindSparseInfo *batch);

/* A line for each, for SCORIA_DUMP. */
void sc_sparse_binds_print(const struct sc_sparse_binds *list, FILE *file);

/* Any thread may call. False, after a message, if a bind is wrong or the system refuses it. */
bool sc_sparse_binds_apply(const struct sc_sparse_binds *list);
