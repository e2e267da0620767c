/* Copies and fills of buffers. */
#include <string.h>

#include "transfer/sparse.h"

struct job {
    struct sc_pattern pattern;
    uint8_t *destination;
    const uint8_t *source; /* Null for a fill. */
    uint64_t size;
};

static void run_piece(void *context, uint32_t item, uint32_t thread)
{
    const struct job *job = context;
    uint64_t start = item * SC_TRANSFER_ITEM_BYTES;
    uint64_t size = SC_MIN(job->size - start, SC_TRANSFER_ITEM_BYTES);

    (void)thread;
    if (sc_is_in_window(job->destination) && job->source)
        sc_copy_where_bound(job->destination + start, job->source + start, size);
    else if (sc_is_in_window(job->destination))
        sc_fill_where_bound(job->destination + start, size, &job->pattern);
    else if (job->source)
        memcpy(job->destination + start, job->source + start, size);
    else
        SC_ISA_PICK(sc_fill_pattern)(job->destination + start, size, &job->pattern);
}

void sc_copy_memory(struct sc_thread_pool *pool, void *destination, const void *source,
                    uint64_t size)
{
    struct job job = {.destination = destination, .source = source, .size = size};

    sc_run_items(pool, run_piece, &job, sc_divide_up(size, SC_TRANSFER_ITEM_BYTES));
}

void sc_fill_memory(struct sc_thread_pool *pool, void *destination, uint64_t size, uint32_t word)
{
    struct job job = {.destination = destination, .size = size - size % sizeof(word)};

    sc_pattern_init(&job.pattern, &word, sizeof(word));
    sc_run_items(pool, run_piece, &job, sc_divide_up(job.size, SC_TRANSFER_ITEM_BYTES));
}
