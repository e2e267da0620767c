#include "raster/corner_inputs.h"

#include "raster/fragments.h"

void sc_fill_corner_inputs(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    uint32_t link = state->inputs.value_count - SC_CORNER_LINK_VALUES;
    uint32_t count = 3 * state->shader->info.vertex_inputs.count;
    union sc_row *rows = sc_scratch_rows(tile, state->corner_inputs_at);

    batch->call.vertex_inputs = rows;
    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++, rows += count) {
        struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
        const uint32_t *inputs[4];

        for (int quad = 0; quad < 4; quad++)
            memcpy((void *)&inputs[quad],
                   &batch->setups->triangles[fragments.triangles[quad]].vertices[0]->values[link],
                   sizeof(inputs[quad]));
        for (uint32_t first = 0; first < count; first += 4) {
            sc_u32x16 values = sc_load_quarters(inputs[0] + first, inputs[1] + first,
                                                inputs[2] + first, inputs[3] + first);

#pragma unroll
            for (uint32_t i = 0; i < 4; i++) {
                if (first + i < count)
                    rows[first + i].u = sc_spread_in_quarters(values, i);
            }
        }
    }
}
