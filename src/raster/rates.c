#include "raster/rates.h"

static uint32_t combine_sides(VkFragmentShadingRateCombinerOpKHR op, uint32_t a, uint32_t b)
{
    switch (op) {
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR:
        return b;
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR:
        return SC_MIN(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR:
        return SC_MAX(a, b);
    case VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR:
        return a * b;
    default:
        return a;
    }
}

/* `a` and the result are rates that the device has. `b` is made one first. */
static sc_rate combine(VkFragmentShadingRateCombinerOpKHR op, sc_rate a, sc_rate b,
                       uint32_t samples)
{
    b = sc_supported_rate(sc_rate_width(b), sc_rate_height(b), samples);
    return sc_supported_rate(combine_sides(op, sc_rate_width(a), sc_rate_width(b)),
                             combine_sides(op, sc_rate_height(a), sc_rate_height(b)), samples);
}

/* A texel stands for whole blocks. Those outside the picture read as zero. */
static sc_rate read_attachment(const struct sc_tile *tile, uint32_t block)
{
    const struct sc_rate_attachment *rates = &tile->pass->flush.rendering->rates;
    const struct sc_surface *surface = &rates->surface;
    VkOffset2D pixel = sc_turn_pixel(&tile->pass->turn,
                                     tile->x + (int32_t)(block % SC_BLOCKS_ACROSS * SC_BLOCK_SIZE),
                                     tile->y + (int32_t)(block / SC_BLOCKS_ACROSS * SC_BLOCK_SIZE));
    uint32_t x = (uint32_t)pixel.x >> __builtin_ctz(rates->texel_size.width);
    uint32_t y = (uint32_t)pixel.y >> __builtin_ctz(rates->texel_size.height);
    uint32_t layer = surface->slices > 1 ? tile->layer : 0;

    if (x >= surface->width || y >= surface->height || layer >= surface->slices)
        return 0;
    return *sc_surface_texel(surface, x, y, layer, 0) % SC_RATE_CODES;
}

uint32_t sc_find_rates(const struct sc_tile *tile, const struct sc_run *run,
                       sc_rate rates[SC_QUEUE_STAMPS])
{
    const struct sc_shading_rate_state *state = &run->draw->state->rate;
    uint32_t samples = run->draw->state->samples, found = 0, known = 0;
    sc_rate of_pipeline = sc_supported_rate(state->size.width, state->size.height, samples);
    sc_rate of_primitive =
        combine(state->with_primitive, of_pipeline, run->draw->primitive_rate, samples);
    sc_rate by_texel[SC_RATE_CODES];

    if (!tile->pass->flush.rendering->rates.surface.base ||
        state->with_attachment == VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR) {
        sc_rate rate = combine(state->with_attachment, of_primitive, 0, samples);

        memset(&rates[run->first], rate, run->end - run->first);
        return 1u << rate;
    }
    for (uint32_t i = run->first; i < run->end; i++) {
        struct sc_stamp stamp = tile->queue.stamps[i];
        sc_rate texel = read_attachment(tile, stamp.quad / 4);

        if (!(known >> texel & 1))
            by_texel[texel] = combine(state->with_attachment, of_primitive, texel, samples);
        known |= 1u << texel;
        rates[i] = by_texel[texel];
        found |= (uint32_t)(stamp.mask != 0) << rates[i];
    }
    return found;
}
