/* How the outputs of one shader stage reach the next stage, and the fixed function after them. */
#pragma once

#include "scoria/bins.h"

/* Stands for an output that the stage lacks, which reads as zero. */
#define SC_NO_ROW UINT8_MAX
_Static_assert(SC_SLOT_COUNT < SC_NO_ROW, "a row's number fits a byte");

/* The row of an interface for each slot. */
struct sc_row_map {
    uint8_t rows[SC_SLOT_COUNT];
};

void sc_map_rows(struct sc_row_map *map, const struct sc_interface *interface);

/* The row of `producer` for each row of `consumer`. */
void sc_link_rows(const struct sc_interface *producer, const struct sc_interface *consumer,
                  uint8_t sources[SC_SLOT_COUNT]);

struct sc_distance_rows {
    uint32_t count;
    uint8_t rows[SC_MAX_DISTANCES];
};

/* What follows from a draw's shaders alone. Rows are outputs of the last stage before clipping. */
struct sc_linkage {
    const struct sc_shader *shaders[SC_GRAPHICS_STAGES];
    const struct sc_shader_info *last_stage;

    uint8_t position[4], point_size, layer, viewport_index, shading_rate;
    struct sc_distance_rows clip_distances, cull_distances;

    /* The values of a struct sc_raster_vertex. */
    uint32_t value_count;
    uint8_t value_rows[SC_SLOT_COUNT];
    uint8_t interpolations[SC_SLOT_COUNT];

    /* The places among them of the values that no shader wrote, or SC_NO_ROW. */
    uint8_t primitive_id_value, point_coord_values[2];

    /* The fragment shader reads barycentrics, or inputs that are arrayed by vertex. */
    bool tells_corners_apart;
    uint8_t barycentric_values[6], corner_link_value; /* Places too. */
    uint8_t corner_input_count, corner_input_rows[SC_SLOT_COUNT];
};

void sc_link_stages(struct sc_linkage *linkage,
                    const struct sc_shader *const shaders[SC_GRAPHICS_STAGES]);

/* Whether primitives choose what their struct sc_raster_draw holds, apart from the viewport. */
static inline bool sc_routes_primitives(const struct sc_linkage *linkage)
{
    return linkage->layer != SC_NO_ROW || linkage->shading_rate != SC_NO_ROW;
}

/* Bytes of a struct sc_raster_vertex with its values. */
static inline size_t sc_vertex_size(const struct sc_linkage *linkage)
{
    return sizeof(struct sc_raster_vertex) + linkage->value_count * sizeof(uint32_t);
}
