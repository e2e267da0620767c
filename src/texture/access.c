/* Fetches, storage reads and writes, and the addresses for atomics. */
#include "texture/routines.h"
#include "texture/texels.h"

SC_INLINE sc_i32x16 is_below(sc_i32x16 coordinate, sc_i32x16 size)
{
    return (sc_u32x16)coordinate < (sc_u32x16)size;
}

/* Gives the condition that a lane is inside the view. Lanes outside get the first texel. */
SC_INLINE sc_i32x16 find_position(const struct sc_view *view,
                                  const struct sc_texel_request *request,
                                  struct sc_texel_position *position)
{
    sc_i32x16 inside = view->min_lod < 1.0f ? -1 : 0, zero = 0;

    *position = (struct sc_texel_position){.x = request->coordinates[0].i};
    if (request->flags & SC_SAMPLE_LOD) {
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

/* True if the lanes' texels follow each other, as those of a 4x4 block or of a buffer do. */
SC_INLINE bool is_one_run(sc_i32x16 offsets, uint32_t bytes)
{
    return (sc_is_run_size(bytes) || bytes == SC_MAX_TEXEL_BYTES) &&
           sc_mask_of((sc_u32x16)offsets ==
                      (uint32_t)offsets[0] + (sc_u32x16)SC_LANE_INDEX * bytes) == SC_ALL_LANES;
}

SC_INLINE void load_compact(const struct sc_view *view, const struct sc_texel_position *position,
                            uint32_t bytes, union sc_row words[4])
{
    const uint8_t *base = view->levels[0].base;
    sc_i32x16 offsets = sc_texel_offset(view, position, bytes);
    const uint8_t *run = base + offsets[0];

    if (bytes == SC_MAX_TEXEL_BYTES || !is_one_run(offsets, bytes)) {
        sc_gather_texels(base, view->last_word, offsets, bytes, words);
        return;
    }
    for (uint32_t word = 0; 4 * word < bytes; word++)
        words[word].u = sc_load_run(run, bytes, word);
}

/* `constant` is the format of a compact, uncompressed view, or null for any view. */
SC_SPECIALIZED void read_texels(const struct sc_view *view, struct sc_texel_request *request,
                                const struct sc_format *constant)
{
    const struct sc_format *format = constant ? constant : view->texel_format;
    struct sc_texel_position position;
    union sc_row words[4], texel[4];
    sc_i32x16 inside = find_position(view, request, &position);

    if (constant || (view->compact && view->format == format))
        load_compact(view, &position, format->block_bytes, words);
    else if (view->converted)
        memset(words, 0, sizeof(words)); /* Such a view may only be sampled. */
    else
        sc_load_texels(view, &position, words);
    for (uint32_t i = 0; i < sc_format_words(format); i++)
        words[i].i &= inside;
    if (constant)
        sc_unpack_inline(constant, words, texel);
    else
        sc_unpack(format, words, texel);
    sc_deliver(view, texel, request);
}

SC_INLINE uint8_t *address_of_lane(const struct sc_view *view,
                                   const struct sc_texel_position *position, int lane)
{
    return sc_surface_texel(&view->levels[position->level[lane]], position->x[lane],
                            position->y[lane], position->slice[lane], position->sample[lane]);
}

SC_INLINE void store_lane(uint8_t *address, const union sc_row words[4], int lane, uint32_t bytes)
{
    uint32_t texel[4];

    for (uint32_t i = 0; i * 4 < bytes; i++)
        texel[i] = ((const uint32_t *)&words[i])[lane];
    memcpy(address, texel, bytes);
}

SC_INLINE void scatter(uint8_t *base, sc_i32x16 offsets, const union sc_row words[4],
                       sc_lane_mask mask, uint32_t bytes)
{
    union sc_row in_memory = {.i = offsets};

    SC_FOR_EACH_BIT (lane, mask)
        store_lane(base + ((const uint32_t *)&in_memory)[lane], words, lane, bytes);
}

SC_INLINE void store_compact(const struct sc_view *view, const struct sc_texel_position *position,
                             uint32_t bytes, const union sc_row words[4], sc_lane_mask mask)
{
    uint8_t *base = view->levels[0].base;
    sc_i32x16 offsets = sc_texel_offset(view, position, bytes);
    bool one_run = mask == SC_ALL_LANES && is_one_run(offsets, bytes);

    if (one_run) {
        sc_store_run(base + offsets[0], bytes, words);
    } else if (bytes == 1) {
        scatter(base, offsets, words, mask, 1);
    } else if (bytes == 2) {
        scatter(base, offsets, words, mask, 2);
    } else if (bytes == 4) {
        scatter(base, offsets, words, mask, 4);
    } else if (bytes == 8) {
        scatter(base, offsets, words, mask, 8);
    } else if (bytes == 16) {
        scatter(base, offsets, words, mask, 16);
    } else {
        scatter(base, offsets, words, mask, bytes);
    }
}

SC_SPECIALIZED void write_texels(const struct sc_view *view, struct sc_texel_request *request,
                                 const struct sc_format *constant)
{
    const struct sc_format *format = constant ? constant : view->format;
    struct sc_texel_position position;
    sc_lane_mask mask = sc_mask_of(find_position(view, request, &position)) & request->mask;
    union sc_row words[4];

    if (constant)
        sc_pack_inline(constant, request->texel, words);
    else if (format == view->texel_format)
        sc_pack(format, request->texel, words);
    else
        return; /* Blocks and planes can't be written. */

    if (constant || view->compact) {
        store_compact(view, &position, format->block_bytes, words, mask);
        return;
    }
    SC_FOR_EACH_BIT (lane, mask)
        store_lane(address_of_lane(view, &position, lane), words, lane, format->block_bytes);
}

static void read_any(const struct sc_view *view, struct sc_texel_request *request)
{
    read_texels(view, request, NULL);
}

static void write_any(const struct sc_view *view, struct sc_texel_request *request)
{
    write_texels(view, request, NULL);
}

/* The formats that have routines of their own, as do those whose texels are like theirs. */
#define QUICK_FORMATS(X) \
    X(R8_UNORM)          \
    X(B8G8R8A8_UNORM)    \
    X(R8G8B8A8_UNORM) X(R16G16B16A16_SFLOAT) X(R32_SFLOAT) X(R32_UINT) X(R32G32B32A32_SFLOAT)

#define DEFINE_ROUTINES(name)                                                              \
    static void read_##name(const struct sc_view *view, struct sc_texel_request *request)  \
    {                                                                                      \
        read_texels(view, request, sc_format_constant(VK_FORMAT_##name));                  \
    }                                                                                      \
    static void write_##name(const struct sc_view *view, struct sc_texel_request *request) \
    {                                                                                      \
        write_texels(view, request, sc_format_constant(VK_FORMAT_##name));                 \
    }
QUICK_FORMATS(DEFINE_ROUTINES)

static void locate(const struct sc_view *view, struct sc_texel_request *request)
{
    struct sc_texel_position position;
    sc_lane_mask mask = sc_mask_of(find_position(view, request, &position)) & request->mask;

    memset((void *)request->addresses, 0, sizeof(request->addresses));
    if (view->format != view->texel_format)
        return;
    SC_FOR_EACH_BIT (lane, mask)
        request->addresses[lane] = address_of_lane(view, &position, lane);
}

void sc_choose_access(struct sc_view *view)
{
#define ROW(name) {VK_FORMAT_##name, read_##name, write_##name},
    static const struct {
        VkFormat format;
        sc_access_function *read, *write;
    } quick[] = {QUICK_FORMATS(ROW)};

    view->header.read = read_any;
    view->header.write = write_any;
    view->header.locate = locate;
    for (size_t i = 0; view->compact && view->format == view->texel_format && i < SC_COUNT(quick);
         i++) {
        if (sc_format_is_like(view->format, quick[i].format)) {
            view->header.read = quick[i].read;
            view->header.write = quick[i].write;
        }
    }
}
