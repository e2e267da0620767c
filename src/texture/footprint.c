#include "texture/footprint.h"

#include "texture/cube.h"

static struct sc_axis find_axis(const struct sc_view *view, const struct sc_sampler *sampler,
                                const struct sc_edge_request *edge, int index)
{
    sc_i32x16 size = sc_at_level(view, view->tables.sizes[index], edge->level);

    if (edge->seamless)
        return sc_seamless_axis(edge->first[index], size, -(edge->taps > 1));
    return sc_wrap_axis(sampler->address_modes[index], edge->first[index], size);
}

void sc_load_edge_taps(const struct sc_view *view, const struct sc_sampler *sampler,
                       const struct sc_edge_request *edge, struct sc_tap_words *loaded)
{
    struct sc_axis across = find_axis(view, sampler, edge, 0),
                   down = find_axis(view, sampler, edge, 1);
    sc_i32x16 any_special = 0;

    for (int tap = 0; tap < edge->taps; tap++) {
        struct sc_texel_position position = {across.texels[tap & 1], down.texels[tap >> 1],
                                             edge->face, edge->level};
        sc_i32x16 past_column = across.outside[tap & 1], past_row = down.outside[tap >> 1];

        loaded->special[tap] = edge->seamless ? past_column & past_row : past_column | past_row;
        any_special |= loaded->special[tap];
        if (edge->seamless && sc_mask_of(past_column | past_row))
            sc_cross_cube_edges(sc_at_level(view, view->tables.sizes[0], edge->level),
                                &position.slice, &position.x, &position.y);
        position.slice += edge->first_slice;
        sc_load_texels(view, &position, loaded->words[tap]);
    }
    loaded->any_special = sc_mask_of(any_special);
}
