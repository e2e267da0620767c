/* Transfers that touch the window of scoria/sparse.h. They leave unbound blocks alone. */
#pragma once

#include "transfer/bands.h"
#include "transfer/pattern.h"
#include "transfer/transfer.h"

void sc_copy_where_bound(uint8_t *destination, const uint8_t *source, size_t size);

/* The pattern's texel has a power of two of bytes. */
void sc_fill_where_bound(uint8_t *destination, size_t size, const struct sc_pattern *pattern);

/* The context is a struct sc_surface_copy. */
sc_band_function sc_copy_sparse_band;

void sc_clear_sparse_band(const struct sc_surface_clear *clear, const struct sc_pattern *pattern,
                          struct sc_band band);
