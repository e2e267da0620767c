#include "texture/probes.h"

#include "format/pack.h"

/* Taps that have no weight in any lane are neither loaded nor filtered. */
static uint32_t count_taps(const struct sc_probe_queue *queue)
{
    sc_u32x16 fractions = 0;

    if (!queue->has_fractions)
        return 1;
    if (queue->operation.flags & SC_SAMPLE_GATHER ||
        sc_any(sc_pair_high((sc_u16x32)queue->probes[0].fractions.u) != 0))
        return 4;
    SC_FOR_EACH_PROBE (probe, queue)
        fractions |= probe->fractions.u;

    uint32_t any = __builtin_reduce_or(fractions);

    return any >> 16 ? 4 : any ? 2 : 1;
}

void sc_finish_probes(struct sc_probe_queue *queue)
{
    uint32_t taps = count_taps(queue);

    if (queue->view->decode) {
        queue->view->decode(queue, taps);
        SC_FOR_EACH_PROBE (probe, queue)
            probe->is_loaded = true;
    }
    queue->filter(queue, taps);
    queue->end = queue->probes;
}

void sc_swizzle_results(const struct sc_view *view, struct sc_image_operation operation,
                        struct sc_texel_request *requests, uint32_t vectors)
{
    if (view->moves_channels) {
        SC_FOR_EACH_BIT (vector, vectors)
            sc_swizzle(view->swizzle, sc_format_is_integer(view->format), requests[vector].texel,
                       requests[vector].texel);
        return;
    }
    SC_FOR_EACH_BIT (row, view->swizzled_rows & ~operation.unused_rows) {
        union sc_row constant =
            sc_missing_channel(view->format, view->swizzle[row] == SC_SWIZZLE_ONE ? 3 : 0);

        SC_FOR_EACH_BIT (vector, vectors)
            requests[vector].texel[row] = constant;
    }
}
