/* Fetches, storage reads and writes, and the addresses for atomics. */
#include "base/specialized.h"
#include "format/pack.h"
#include "texture/routines.h"
#include "texture/texels.h"

SC_INLINE sc_i32x16 is_below(sc_i32x16 coordinate, sc_i32x16 size)
{
    return (sc_u32x16)coordinate < (sc_u32x16)size;
}

/* Gives the condition that a lane is inside the view. Lanes outside get the first texel. */
SC_INLINE sc_i32x16 find_position(const struct sc_view *view, struct sc_image_operation operation,
                                  const struct sc_texel_request *request,
                                  struct sc_texel_position *position)
{
    sc_i32x16 inside = view->min_lod < 1.0f ? -1 : 0, zero = 0;

    *position = (struct sc_texel_position){.x = request->coordinates[0].i};
    if (operation.flags & SC_SAMPLE_LOD) {
        inside = is_below(request->lod.i, (int32_t)view->header.levels) &
                 (request->lod.i >= (int32_t)view->min_lod);
        position->level = inside ? request->lod.i : zero;
    }
    inside &= is_below(position->x, sc_at_level(view, view->tables.sizes[0], position->level));
    if (view->dimensions > 1) {
        position->y = request->coordinates[1].i;
        inside &= is_below(position->y, sc_at_level(view, view->tables.sizes[1], position->level));
    }
    if (view->slice_coordinate) {
        position->slice = request->coordinates[view->slice_coordinate].i;
        inside &=
            is_below(position->slice, sc_at_level(view, view->tables.sizes[2], position->level));
    }
    if (view->header.samples > 1) {
        inside &= is_below(request->sample.i, (int32_t)view->header.samples);
        position->sample = inside ? request->sample.i : zero;
    }
    position->x = inside ? position->x : zero;
    position->y = inside ? position->y : zero;
    position->slice = inside ? position->slice : zero;
    return inside;
}

/* The usual access is to the first level of a direct view. These are its sizes, less one. */
struct first_level {
    bool is_usual;
    bool is_plane; /* It has two dimensions, one slice and one sample. */
    uint32_t last[2], bytes, row_pitch;
};

SC_INLINE struct first_level first_level_of(const struct sc_view *view,
                                            struct sc_image_operation operation)
{
    const struct sc_surface *first = &view->levels[0];

    return (struct first_level){
        .is_usual = view->direct && !view->converted && view->min_lod < 1.0f && first->width &&
                    !(operation.flags & SC_SAMPLE_LOD),
        .is_plane = view->dimensions == 2 && !view->slice_coordinate && first->samples == 1,
        .last = {first->width - 1, first->height - 1},
        .bytes = first->block_bytes,
        .row_pitch = first->row_pitch,
    };
}

/* Adds the part of one coordinate to the offsets. Lanes that it puts outside stay inside. */
SC_INLINE void add_axis(sc_u32x16 coordinate, uint32_t last, uint32_t pitch, sc_u32x16 *offsets,
                        sc_i32x16 *inside)
{
    sc_u32x16 limited = SC_VECTOR_MIN(coordinate, (sc_u32x16)last);

    *inside &= limited == coordinate;
    *offsets += limited * pitch;
}

/* For a usual access: the offset of each lane's texel. Returns the lanes that are in bounds. */
SC_INLINE sc_lane_mask find_offsets(const struct sc_view *view, struct first_level level,
                                    const struct sc_texel_request *request, union sc_row *offsets)
{
    const struct sc_surface *first = &view->levels[0];
    sc_i32x16 inside = -1;
    sc_u32x16 sum = 0;

    add_axis(request->coordinates[0].u, level.last[0], level.bytes, &sum, &inside);
    if (level.is_plane || view->dimensions > 1)
        add_axis(request->coordinates[1].u, level.last[1], level.row_pitch, &sum, &inside);
    if (!level.is_plane && view->slice_coordinate)
        add_axis(request->coordinates[view->slice_coordinate].u, first->slices - 1,
                 first->slice_pitch, &sum, &inside);
    if (!level.is_plane && first->samples > 1)
        add_axis(request->sample.u, first->samples - 1, first->sample_pitch, &sum, &inside);
    offsets->u = sum;
    return sc_mask_of(inside);
}

/* Any other read, or one with lanes out of bounds, whose texels are all zero bits. */
static void place_unusual_read(const struct sc_probe_queue *queue, struct sc_probe *probe)
{
    const struct sc_view *view = queue->view;
    const struct sc_texel_request *request = probe->request;
    struct sc_texel_position position;
    sc_i32x16 inside = find_position(view, queue->operation, request, &position);
    /* A view with a conversion may only be sampled. */
    sc_lane_mask mask = view->converted ? 0 : sc_mask_of(inside) & request->mask;
    union sc_row *words = probe->taps.words[0];

    if (view->direct && mask && mask == request->mask) {
        probe->offsets[0].u = sc_texel_offset(view, &position);
        return;
    }
    if (view->small_blocks && mask && mask == request->mask) {
        probe->offsets[0].u = probe->offsets[1].u =
            (sc_u32x16)sc_pair((sc_u32x16)position.x, (sc_u32x16)position.y);
        probe->picture.i = sc_picture_number(position.level, position.slice);
        return;
    }
    if (mask)
        sc_load_texels(view, &position, mask, words);
    for (uint32_t i = 0; i < sc_format_words(view->texel_format); i++)
        words[i].i &= sc_condition_of(mask);
    probe->is_loaded = true;
}

SC_INLINE void place_reads(struct sc_probe_queue *queue, struct first_level level,
                           struct sc_texel_request *requests, uint32_t vectors)
{
    const struct sc_view *view = queue->view;
    struct sc_probe *probe = queue->probes;

    _Static_assert(SC_MAX_REQUESTS <= SC_QUEUED_PROBES, "a read is one probe, so they all fit");
    SC_FOR_EACH_BIT (vector, vectors) {
        struct sc_texel_request *request = &requests[vector];

        sc_begin_probe(probe, request, NULL);
        if (!level.is_usual ||
            SC_UNLIKELY(request->mask & ~find_offsets(view, level, request, probe->offsets)))
            place_unusual_read(queue, probe);
        probe++;
    }
    queue->end = probe;
}

void sc_read_texels(const struct sc_view *view, const struct sc_sampler *sampler,
                    struct sc_image_operation operation, struct sc_texel_request *requests,
                    uint32_t vectors)
{
    struct first_level level = first_level_of(view, operation);
    struct sc_probe_queue queue;

    sc_begin_probes(&queue, view, sampler, operation);
    queue.filter = view->convert;
    queue.has_fractions = false;
    queue.keeps_bits = true;
    if (level.is_usual && level.is_plane) {
        /* As constants, these take the tests out of the loop. */
        place_reads(&queue,
                    (struct first_level){
                        true, true, {level.last[0], level.last[1]}, level.bytes, level.row_pitch},
                    requests, vectors);
    } else {
        place_reads(&queue, level, requests, vectors);
    }
    sc_end_probes(&queue, requests, vectors);
}

SC_INLINE void store_runs(uint8_t *base, const union sc_row *offsets, uint32_t bytes,
                          enum sc_lane_order order, const union sc_row words[4])
{
    uint8_t *runs[4];
    union sc_row in_rows[4];

#pragma unroll
    for (size_t i = 0; i < 4; i++)
        runs[i] = base + offsets->u[sc_first_of_run(order, i)];
    for (uint32_t i = 0; 4 * i < bytes; i++)
        in_rows[i].u = order == SC_IN_BLOCK ? sc_reorder_block(words[i].u) : words[i].u;
    sc_store_fours(runs, bytes, in_rows, false);
}

SC_INLINE void store_texels(uint8_t *base, const union sc_row *offsets, uint32_t bytes,
                            sc_lane_mask mask, const union sc_row words[4])
{
    bool may_be_runs = __builtin_constant_p(bytes) && mask == SC_ALL_LANES;

    if (may_be_runs && sc_is_zero(sc_departure_from(SC_IN_BLOCK, offsets->u, bytes))) {
        store_runs(base, offsets, bytes, SC_IN_BLOCK, words);
    } else if (may_be_runs && sc_is_zero(sc_departure_from(SC_IN_ROWS, offsets->u, bytes))) {
        store_runs(base, offsets, bytes, SC_IN_ROWS, words);
    } else {
        SC_FOR_EACH_BIT (lane, mask)
            sc_store_lane(base + ((const uint32_t *)offsets)[lane], bytes, lane, words);
    }
}

static void write_unusually(const struct sc_view *view, struct sc_image_operation operation,
                            const struct sc_texel_request *request, const union sc_row words[4])
{
    struct sc_texel_position position;
    sc_i32x16 inside = find_position(view, operation, request, &position);

    SC_FOR_EACH_BIT (lane, sc_mask_of(inside) & request->mask)
        sc_store_lane(sc_address_of_lane(view, &position, lane), view->format->block_bytes, lane,
                      words);
}

/* `constant` is like the view's format, or null. */
SC_INLINE void write_texels(const struct sc_view *view, struct sc_image_operation operation,
                            const struct sc_texel_request *requests, uint32_t vectors,
                            const struct sc_format *constant)
{
    struct first_level level = first_level_of(view, operation);

    SC_FOR_EACH_BIT (vector, vectors) {
        const struct sc_texel_request *request = &requests[vector];
        union sc_row words[4], offsets;

        if (constant)
            sc_pack_inline(constant, request->texel, words);
        else
            sc_pack(view->format, request->texel, words);
        if (!level.is_usual) {
            write_unusually(view, operation, request, words);
            continue;
        }

        sc_lane_mask mask = find_offsets(view, level, request, &offsets) & request->mask;

#define STORE(bytes) store_texels(view->levels[0].base, &offsets, bytes, mask, words)
        SC_WITH_TEXEL_SIZE(constant ? constant->block_bytes : level.bytes, STORE);
    }
}

/* The formats that have writers of their own, as do those whose texels are like theirs. */
#define QUICK_FORMATS(X) \
    X(R8_UNORM)          \
    X(B8G8R8A8_UNORM)    \
    X(R8G8B8A8_UNORM) X(R16G16B16A16_SFLOAT) X(R32_SFLOAT) X(R32_UINT) X(R32G32B32A32_SFLOAT)

#define DEFINE_WRITER(name, constant)                                                      \
    static void write_##name(const struct sc_view *view, const struct sc_sampler *sampler, \
                             struct sc_image_operation operation,                          \
                             struct sc_texel_request *requests, uint32_t vectors)          \
    {                                                                                      \
        (void)sampler;                                                                     \
        write_texels(view, operation, requests, vectors, constant);                        \
    }
#define DEFINE_QUICK_WRITER(name) DEFINE_WRITER(name, sc_format_constant(VK_FORMAT_##name))
QUICK_FORMATS(DEFINE_QUICK_WRITER)
DEFINE_WRITER(any, NULL)

sc_image_function *sc_writer_for(const struct sc_view *view)
{
#define ROW(name) {VK_FORMAT_##name, write_##name},
    static const struct {
        VkFormat format;
        sc_image_function *write;
    } quick[] = {QUICK_FORMATS(ROW)};

    /* Blocks and planes can't be written. */
    if (view->format != view->texel_format)
        return sc_write_nothing;
    for (size_t i = 0; i < SC_COUNT(quick); i++) {
        if (sc_format_is_like(view->format, quick[i].format))
            return quick[i].write;
    }
    return write_any;
}

void sc_locate_texels(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, struct sc_texel_request *requests,
                      uint32_t vectors)
{
    (void)sampler;
    SC_FOR_EACH_BIT (vector, vectors) {
        struct sc_texel_request *request = &requests[vector];
        struct sc_texel_position position;
        sc_i32x16 inside = find_position(view, operation, request, &position);

        memset((void *)request->addresses, 0, sizeof(request->addresses));
        if (view->format != view->texel_format)
            continue;
        SC_FOR_EACH_BIT (lane, sc_mask_of(inside) & request->mask)
            request->addresses[lane] = sc_address_of_lane(view, &position, lane);
    }
}
