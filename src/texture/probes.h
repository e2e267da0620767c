/*
 * Every read of an image is made of probes. A probe is one vector's 2x2 texels, or its single
 * texels, in one slice of one level. A trilinear sample is two probes, and an anisotropic one is
 * several along a line.
 *
 * Probes wait in a queue, and go through three stages together:
 *
 *     place    place.c, read.c      from coordinates to offsets and weights
 *     load     taps.h, blocks.c     from offsets to the words of the texels
 *     filter   filter.c             from words to the result of the request
 *
 * Placing is one short loop, and loading and filtering are another, so neither waits on a long
 * chain of steps. Each is built only for what it depends on: the sampler, or the format. Where two
 * loads of each lane can't reach a probe's texels, they are loaded while it is placed (edges.c).
 * The filter sees the same words either way, so no lane's result depends on the other lanes or
 * vectors of its call.
 */
#pragma once

#include <assert.h>

#include "base/isa.h"
#include "base/pairs.h"
#include "texture/view.h"

/* Weights are in 256ths, between texels and between levels. */
#define SC_WEIGHT_ONE (1 << SC_SUBTEXEL_BITS)
_Static_assert(SC_SUBTEXEL_BITS == 8 && SC_MIPMAP_BITS == 8, "a weight is a byte");

/* Enough to keep each loop busy, and few enough that they stay in the L1 cache. */
#define SC_QUEUED_PROBES 16

/* The words of the top left, top right, bottom left and bottom right texels. */
struct sc_taps {
    union sc_row words[4][4];
};

struct sc_probe {
    /*
     * In a direct view, the bytes from its start to the left texel of each row. In one of small
     * blocks, pairs of a column and a row: the top left texel, and the bottom right.
     */
    union sc_row offsets[2];
    union sc_row fractions; /* A pair: the weights of the right column and of the bottom row. */
    union sc_row share;     /* With `before`: its part of the result, from 0 to 1. */
    struct sc_taps taps;
    union sc_row picture; /* In a view of small blocks: see sc_picture_number. */
    struct sc_texel_request *request;
    const union sc_row *before; /* The four rows that it adds to. Null if it is the whole result. */
    bool is_loaded;             /* The taps are set, and the offsets are not. */
    bool at_edge;               /* For sc_place_apart: a tap that counts lies outside the level. */
};

SC_INLINE sc_i32x16 sc_picture_number(sc_i32x16 level, sc_i32x16 slice)
{
    return slice * SC_LANES + level;
}

struct sc_probe_queue {
    const struct sc_view *view;
    const struct sc_sampler *sampler; /* Null for a read. */
    struct sc_image_operation operation;
    sc_probe_function *filter;
    uint32_t channels;  /* A bit for each channel of the format that the result needs. */
    bool has_fractions; /* If not, every probe is single texels. */
    bool keeps_bits; /* No result could be a blend, so -0 and NaNs come out as they are stored. */
    struct sc_probe *end;
    struct sc_probe probes[SC_QUEUED_PROBES];
};

#define SC_FOR_EACH_PROBE(probe, queue)                                                       \
    for (__typeof__(&(queue)->probes[0]) probe = (queue)->probes, probe##_end = (queue)->end; \
         probe < probe##_end; probe++)

/* The rest of the queue is left as it is, for the caller to set. */
SC_INLINE void sc_begin_probes(struct sc_probe_queue *queue, const struct sc_view *view,
                               const struct sc_sampler *sampler,
                               struct sc_image_operation operation)
{
    queue->view = view;
    queue->sampler = sampler;
    queue->operation = operation;
    queue->channels = view->channels_of_rows[~operation.unused_rows & 0xf];
    queue->end = queue->probes;
}

/* Loads and filters the probes, and empties the queue. */
void sc_finish_probes(struct sc_probe_queue *queue) SC_PER_ISA(sc_finish_probes);

SC_INLINE void sc_begin_probe(struct sc_probe *probe, struct sc_texel_request *request,
                              const union sc_row *before)
{
    probe->request = request;
    probe->before = before;
    probe->is_loaded = false;
}

/* The caller fills it in, and then queues it with sc_add_probe. */
SC_INLINE struct sc_probe *sc_next_probe(struct sc_probe_queue *queue,
                                         struct sc_texel_request *request,
                                         const union sc_row *before)
{
    struct sc_probe *probe = queue->end;

    sc_begin_probe(probe, request, before);
    return probe;
}

SC_INLINE void sc_add_probe(struct sc_probe_queue *queue, struct sc_probe *probe)
{
    assert(probe == queue->end && probe < &queue->probes[SC_QUEUED_PROBES]);
    queue->end = probe + 1;
    if (queue->end == &queue->probes[SC_QUEUED_PROBES])
        sc_finish_probes(queue);
}

/* Makes the filtered channels of each request its result, by the view's swizzle. */
void sc_swizzle_results(const struct sc_view *view, struct sc_image_operation operation,
                        struct sc_texel_request *requests, uint32_t vectors)
    SC_PER_ISA(sc_swizzle_results);

/* Ends a call that has placed all its probes. */
SC_INLINE void sc_end_probes(struct sc_probe_queue *queue, struct sc_texel_request *requests,
                             uint32_t vectors)
{
    if (queue->end > queue->probes)
        sc_finish_probes(queue);
    if (queue->view->swizzled_rows & ~queue->operation.unused_rows &&
        !(queue->operation.flags & SC_SAMPLE_GATHER))
        sc_swizzle_results(queue->view, queue->operation, requests, vectors);
}

/* `texel` and `result` may be the same. */
SC_INLINE void sc_swizzle(const uint8_t swizzle[4], bool integer, const union sc_row texel[4],
                          union sc_row result[4])
{
    union sc_row sources[SC_SWIZZLE_SOURCES] = {texel[0], texel[1], texel[2],
                                                texel[3], [SC_SWIZZLE_ONE].f = 1.0f};

    if (integer)
        sources[SC_SWIZZLE_ONE].u = 1;
    for (int i = 0; i < 4; i++)
        result[i] = sources[swizzle[i]];
}
