/* Storage writes, and the addresses for atomics. */
#include "base/specialized.h"
#include "format/pack.h"
#include "texture/access.h"
#include "texture/routines.h"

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

/* Null where no memory is bound. */
SC_INLINE uint8_t *locate_lane(const struct sc_view *view, const struct sc_texel_position *position,
                               size_t lane)
{
    uint8_t *address = sc_address_of_lane(view, position, lane);

    return sc_is_unbound(address) ? NULL : address;
}

static void write_unusually(const struct sc_view *view, struct sc_image_operation operation,
                            const struct sc_texel_request *request, const union sc_row words[4])
{
    struct sc_texel_position position;
    sc_i32x16 inside = sc_find_position(view, operation, request, &position);

    SC_FOR_EACH_BIT (lane, sc_mask_of(inside) & request->mask) {
        uint8_t *address = locate_lane(view, &position, lane);

        if (address)
            sc_store_lane(address, view->format->block_bytes, lane, words);
    }
}

/* `constant` is like the view's format, or null. */
SC_INLINE void write_texels(const struct sc_view *view, struct sc_image_operation operation,
                            const struct sc_texel_request *requests, uint32_t vectors,
                            const struct sc_format *constant)
{
    struct sc_first_level level = sc_first_level_of(view, operation);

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

        sc_lane_mask mask = sc_find_offsets(view, level, request, &offsets) & request->mask;

#define STORE(bytes) store_texels(view->levels[0].base, &offsets, bytes, mask, words)
        SC_WITH_TEXEL_SIZE(constant ? constant->block_bytes : level.bytes, STORE);
    }
}

#define DEFINE_WRITER(name, constant)                                                      \
    static void write_##name(const struct sc_view *view, const struct sc_sampler *sampler, \
                             struct sc_image_operation operation,                          \
                             struct sc_texel_request *requests, uint32_t vectors)          \
    {                                                                                      \
        (void)sampler;                                                                     \
        write_texels(view, operation, requests, vectors, constant);                        \
    }
#define DEFINE_QUICK_WRITER(name) DEFINE_WRITER(name, sc_format_constant(VK_FORMAT_##name))
SC_QUICK_ACCESS_FORMATS(DEFINE_QUICK_WRITER)
DEFINE_WRITER(any, NULL)

sc_image_function *sc_writer_for(const struct sc_view *view)
{
#define ENTRY(name) {VK_FORMAT_##name, write_##name},
    static const struct {
        VkFormat format;
        sc_image_function *write;
    } quick[] = {SC_QUICK_ACCESS_FORMATS(ENTRY)};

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
        sc_i32x16 inside = sc_find_position(view, operation, request, &position);

        memset((void *)request->addresses, 0, sizeof(request->addresses));
        if (view->format != view->texel_format)
            continue;
        SC_FOR_EACH_BIT (lane, sc_mask_of(inside) & request->mask)
            request->addresses[lane] = locate_lane(view, &position, lane);
    }
}
