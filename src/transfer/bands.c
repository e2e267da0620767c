#include "transfer/bands.h"

struct job {
    struct sc_rows rows;
    uint32_t band_height, bands_per_picture;
    sc_band_function *function;
    const void *context;
};

void sc_run_items(struct sc_thread_pool *pool, sc_job_function *function, void *context,
                  uint32_t count)
{
    if (pool && count > 1) {
        sc_thread_pool_run(pool, function, context, count);
        return;
    }
    for (uint32_t item = 0; item < count; item++)
        function(context, item, 0);
}

static void run_band(void *context, uint32_t item, uint32_t thread)
{
    const struct job *job = context;
    uint32_t top = (job->rows.top & ~3u) + item % job->bands_per_picture * job->band_height;

    (void)thread;
    job->function(job->context, (struct sc_band){
                                    .picture = item / job->bands_per_picture,
                                    .top = SC_MAX(top, job->rows.top),
                                    .bottom = SC_MIN(top + job->band_height, job->rows.bottom),
                                });
}

void sc_run_bands(struct sc_thread_pool *pool, struct sc_rows rows, sc_band_function *function,
                  const void *context)
{
    if (rows.bottom <= rows.top || !rows.row_cost)
        return;

    struct job job = {.rows = rows, .function = function, .context = context};
    uint64_t cost = rows.row_cost * (rows.bottom - rows.top) * rows.pictures;

    job.band_height = sc_align_up(sc_divide_up(SC_TRANSFER_ITEM_BYTES, rows.row_cost), 4);
    job.bands_per_picture = sc_divide_up(rows.bottom - (rows.top & ~3u), job.band_height);
    sc_run_items(cost > SC_TRANSFER_ITEM_BYTES ? pool : NULL, run_band, &job,
                 job.bands_per_picture * rows.pictures);
}
