/* Fetches, storage reads and input attachments. */
#include "base/specialized.h"
#include "format/pack.h"
#include "texture/access.h"
#include "texture/routines.h"
#include "texture/taps.h"

/* Workgroups go from left to right, so this far ahead are texels that a later one will read. */
#define PREFETCHED_BYTES (2 * SC_CACHE_LINE)

/* Any other read, or one with lanes out of bounds, whose texels are all zero bits. */
static void place_unusual_read(const struct sc_probe_queue *queue, struct sc_probe *probe)
{
    const struct sc_view *view = queue->view;
    const struct sc_texel_request *request = probe->request;
    struct sc_texel_position position;
    sc_i32x16 inside = sc_find_position(view, queue->operation, request, &position);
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

/* For any view and any request. */
static void read_by_probes(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_image_operation operation, struct sc_texel_request *requests,
                           uint32_t vectors)
{
    struct sc_first_level level = sc_first_level_of(view, operation);
    struct sc_probe_queue queue;
    struct sc_probe *probe = queue.probes;

    _Static_assert(SC_MAX_REQUESTS <= SC_QUEUED_PROBES, "a read is one probe, so they all fit");
    sc_begin_probes(&queue, view, sampler, operation);
    queue.filter = view->convert;
    queue.has_fractions = false;
    queue.keeps_bits = true;
    SC_FOR_EACH_BIT (vector, vectors) {
        struct sc_texel_request *request = &requests[vector];

        sc_begin_probe(probe, request, NULL);
        if (!level.is_usual ||
            SC_UNLIKELY(request->mask & ~sc_find_offsets(view, level, request, probe->offsets)))
            place_unusual_read(&queue, probe);
        probe++;
    }
    queue.end = probe;
    sc_end_probes(&queue, requests, vectors);
}

/* The first lane's texel, if the others follow it in a row of the plane. Otherwise null. */
SC_INLINE const uint8_t *find_line(const uint8_t *base, struct sc_first_level level,
                                   const struct sc_texel_request *request)
{
    const union sc_row *at = request->coordinates;
    uint32_t x = *sc_lanes_in_memory(&at[0]), y = *sc_lanes_in_memory(&at[1]);

    if (!sc_is_zero(((at[0].u - (sc_u32x16)SC_LANE_INDEX) ^ x) | (at[1].u ^ y)) ||
        (uint64_t)x + SC_LANES - 1 > level.last[0] || y > level.last[1])
        return NULL;
    return base + (y * level.row_pitch + x * level.bytes);
}

/* False if an active lane is outside the plane. */
SC_INLINE bool load_from_plane(const struct sc_view *view, struct sc_first_level level,
                               const struct sc_texel_request *request, struct sc_tap_loader *loader,
                               bool may_be_line, struct sc_tap_rows *rows)
{
    const uint8_t *line = may_be_line ? find_line(loader->base, level, request) : NULL;
    const size_t run = 4 * (size_t)level.bytes;
    struct sc_probe probe;

    if (line) {
        __builtin_prefetch(line + PREFETCHED_BYTES);
        sc_load_fours((const uint8_t *[]){line, line + run, line + 2 * run, line + 3 * run},
                      level.bytes, (union sc_row *)rows->words[0]);
        return true;
    }
    if (SC_UNLIKELY(request->mask & ~sc_find_offsets(view, level, request, probe.offsets)))
        return false;
    probe.is_loaded = false;
    sc_load_taps(loader, &probe, rows);
    return true;
}

/*
 * A read has so little to do that it is quicker in one loop than in the stages of a queue. Returns
 * the vectors that are not wholly inside the plane, which it leaves alone.
 */
SC_INLINE uint32_t read_plane(const struct sc_view *view, struct sc_first_level level,
                              struct sc_texel_request *requests, uint32_t vectors,
                              const struct sc_format *constant)
{
    struct sc_tap_loader loader = {view->levels[0].base, constant->block_bytes, 1, SC_IN_BLOCK};
    uint32_t others = 0;
    /* The vectors of a call are alike. Those of fragment shaders are blocks, and never lines. */
    const uint32_t *first_rows =
        sc_lanes_in_memory(&requests[__builtin_ctz(vectors)].coordinates[1]);
    bool may_be_line = first_rows[0] == first_rows[SC_LANES - 1];

    /* As constants, these take tests and a multiplication out of the loop. */
    level.is_plane = true;
    level.bytes = constant->block_bytes;
    SC_FOR_EACH_BIT (vector, vectors) {
        struct sc_texel_request *request = &requests[vector];
        struct sc_tap_rows rows;

        if (!load_from_plane(view, level, request, &loader, may_be_line, &rows)) {
            others |= 1u << vector;
            continue;
        }
#pragma unroll
        for (int i = 0; i < 4; i++) {
            struct sc_channel place = constant->channels[i];

            if (place.bits)
                request->texel[i].u =
                    sc_unpack_channel(constant->numeric, place, rows.words[0][place.shift / 32]);
        }
    }
    return others;
}

/* `constant` is like the view's format. */
SC_INLINE void read_texels(const struct sc_view *view, struct sc_image_operation operation,
                           struct sc_texel_request *requests, uint32_t vectors,
                           const struct sc_format *constant)
{
    struct sc_first_level level = sc_first_level_of(view, operation);
    uint32_t others = SC_SPECIALIZES && level.is_usual && level.is_plane
                          ? read_plane(view, level, requests, vectors, constant)
                          : vectors;

    if (view->swizzled_rows & ~operation.unused_rows)
        sc_swizzle_results(view, operation, requests, vectors & ~others);
    if (others)
        read_by_probes(view, NULL, operation, requests, others);
}

#define DEFINE_READER(name)                                                                    \
    static void read_##name(const struct sc_view *view, const struct sc_sampler *sampler,      \
                            struct sc_image_operation operation,                               \
                            struct sc_texel_request *requests, uint32_t vectors)               \
    {                                                                                          \
        (void)sampler;                                                                         \
        read_texels(view, operation, requests, vectors, sc_format_constant(VK_FORMAT_##name)); \
    }
SC_QUICK_ACCESS_FORMATS(DEFINE_READER)

sc_image_function *sc_reader_for(const struct sc_view *view)
{
#define ENTRY(name) {VK_FORMAT_##name, read_##name},
    static const struct {
        VkFormat format;
        sc_image_function *read;
    } quick[] = {SC_QUICK_ACCESS_FORMATS(ENTRY)};

    for (size_t i = 0; i < SC_COUNT(quick); i++) {
        if (sc_format_is_like(view->format, quick[i].format))
            return quick[i].read;
    }
    return read_by_probes;
}
