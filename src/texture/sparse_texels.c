#include "texture/sparse_texels.h"

/* What sc_surface_texel does, in all lanes. The levels of the mip tail have blocks of one texel. */
static sc_u32x16 find_offsets(const struct sc_view *view, const struct sc_texel_position *position)
{
    const struct sc_surface *first = &view->levels[0];
    struct sc_block_shape shape = first->shape;
    sc_u32x16 in_blocks = (sc_u32x16)(position->level < (int32_t)view->block_levels);
    sc_u32x16 x = (sc_u32x16)position->x, y = (sc_u32x16)position->y,
              z = (sc_u32x16)position->slice + (uint32_t)shape.first_z;
    sc_u32x16 inner_x = x & in_blocks & ((1u << shape.x_bits) - 1),
              inner_y = y & in_blocks & ((1u << shape.y_bits) - 1),
              inner_z = z & in_blocks & ((1u << shape.z_bits) - 1);
    sc_u32x16 column_pitch = (sc_i32x16)in_blocks
                                 ? (sc_u32x16)(SC_SPARSE_BLOCK_SIZE >> shape.x_bits)
                                 : (sc_u32x16)(uint32_t)first->block_bytes;
    sc_i32x16 row_pitch = sc_at_level(view, view->tables.row_pitches, position->level);

    return sc_slice_offset(view, position->level, (sc_i32x16)(z - inner_z)) +
           (y - inner_y) * (sc_u32x16)row_pitch + (x - inner_x) * column_pitch +
           (inner_z + (sc_u32x16)position->sample) * (uint32_t)first->sample_pitch +
           (inner_y << (uint32_t)shape.x_bits | inner_x) * (uint32_t)first->block_bytes;
}

static const uint8_t *address_of_block(const struct sc_view *view,
                                       const struct sc_texel_position *position, size_t lane)
{
    const struct sc_format *format = view->residency_of;

    return sc_surface_texel(&view->levels[position->level[lane]],
                            (uint32_t)position->x[lane] / format->block_width,
                            (uint32_t)position->y[lane] / format->block_height,
                            position->slice[lane], position->sample[lane]);
}

static void load_residency(const struct sc_view *view, const struct sc_texel_position *position,
                           sc_lane_mask mask, union sc_row *result)
{
    int32_t flags[SC_LANES] = {0};

    if (view->has_short_offsets) {
        union sc_row offsets = {.u = find_offsets(view, position)};

        for (size_t lane = 0; lane < SC_LANES; lane++)
            flags[lane] =
                *sc_unbound_flag(view->levels[0].base + sc_lanes_in_memory(&offsets)[lane]);
    } else {
        SC_FOR_EACH_BIT (lane, mask)
            flags[lane] = *sc_unbound_flag(address_of_block(view, position, lane));
    }
    result->f = sc_to_float((sc_i32x16)sc_load(flags));
}

void sc_load_sparse_texels(const struct sc_view *view, const struct sc_texel_position *position,
                           sc_lane_mask mask, union sc_row words[4])
{
    const struct sc_surface *first = &view->levels[0];

    if (view->residency_of) {
        load_residency(view, position, mask, words);
    } else if (view->has_short_offsets) {
        union sc_row offsets = {.u = find_offsets(view, position)};

#define LOAD(size) sc_load_scattered(first->base, sc_lanes_in_memory(&offsets), size, words)
        SC_WITH_TEXEL_SIZE(first->block_bytes, LOAD);
    } else {
        SC_FOR_EACH_BIT (lane, mask)
            sc_load_lane(sc_address_of_lane(view, position, lane), first->block_bytes, lane, words);
    }
}
