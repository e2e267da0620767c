#include "geometry/vertices.h"

#include <string.h>

sc_lane_mask sc_gather_corners(const struct sc_primitives *primitives, uint32_t first,
                               const uint8_t *sources, uint32_t row_count, union sc_row *rows)
{
    uint32_t lane_count = SC_MIN(primitives->count - first, SC_LANES);
    uint32_t corner_count = primitives->corner_count;

    if (lane_count < SC_LANES)
        memset(rows, 0, sizeof(*rows) * row_count * corner_count);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        for (uint32_t corner = 0; corner < corner_count; corner++) {
            uint32_t vertex = primitives->corners[(first + lane) * corner_count + corner];

            for (uint32_t row = 0; row < row_count; row++)
                *sc_lane(&rows[corner * row_count + row], lane) =
                    sc_vertex_value(&primitives->vertices, vertex, sources[row]);
        }
    }
    return sc_first_lanes(lane_count);
}

void sc_gather_primitive_ids(const struct sc_primitives *primitives, uint32_t first,
                             const struct sc_interface *inputs, union sc_row *rows)
{
    for (uint32_t row = 0; row < inputs->count; row++) {
        rows[row].u = 0;
        if (inputs->rows[row].slot == SC_SLOT_PRIMITIVE_ID)
            memcpy(&rows[row], &primitives->ids[first],
                   SC_MIN(primitives->count - first, SC_LANES) * sizeof(uint32_t));
    }
}
