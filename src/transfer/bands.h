/* Sharing the rows of a transfer between threads. */
#pragma once

#include "base/macros.h"
#include "base/thread_pool.h"

/* One item of work moves about this many bytes: enough to repay waking a thread. */
#define SC_TRANSFER_ITEM_BYTES ((uint64_t)256 * 1024)

/* Rows from `top` up to `bottom`, of one picture. */
struct sc_band {
    uint32_t picture;
    uint32_t top, bottom;
};

typedef void sc_band_function(const void *context, struct sc_band band);

/* The same rows of several pictures. */
struct sc_rows {
    uint32_t pictures;
    uint32_t top, bottom;
    uint64_t row_cost; /* The bytes that a copy would move in the time that one row takes. */
};

/* Bands meet at multiples of four rows, which suits loops over 4x4 blocks. */
void sc_run_bands(struct sc_thread_pool *pool, struct sc_rows rows, sc_band_function *function,
                  const void *context);

/* As sc_thread_pool_run, but with a null pool or a single item the caller works alone. */
void sc_run_items(struct sc_thread_pool *pool, sc_job_function *function, void *context,
                  uint32_t count);

/* Texels from `start` up to `end`. */
struct sc_span {
    uint32_t start, end;
};
