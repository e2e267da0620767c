#include "geometry/linkage.h"

#include <string.h>

void sc_map_rows(struct sc_row_map *map, const struct sc_interface *interface)
{
    memset(map, SC_NO_ROW, sizeof(*map));
    for (uint32_t row = 0; row < interface->count; row++)
        map->rows[interface->rows[row].slot] = row;
}

void sc_link_rows(const struct sc_interface *producer, const struct sc_interface *consumer,
                  uint8_t sources[SC_SLOT_COUNT])
{
    struct sc_row_map map;

    sc_map_rows(&map, producer);
    for (uint32_t row = 0; row < consumer->count; row++)
        sources[row] = map.rows[consumer->rows[row].slot];
}

static struct sc_distance_rows find_distances(const struct sc_row_map *outputs, enum sc_slot first)
{
    struct sc_distance_rows distances = {0};

    for (uint32_t i = 0; i < SC_MAX_DISTANCES; i++) {
        if (outputs->rows[first + i] != SC_NO_ROW)
            distances.rows[distances.count++] = outputs->rows[first + i];
    }
    return distances;
}

static void link_fragment_inputs(struct sc_linkage *linkage, const struct sc_row_map *outputs,
                                 const struct sc_interface *inputs)
{
    for (uint32_t row = 0; row < inputs->count; row++) {
        uint32_t slot = inputs->rows[row].slot;

        if (sc_slot_is_rasterized(slot))
            continue;

        uint32_t value = linkage->value_count++;
        linkage->value_rows[value] = outputs->rows[slot];
        linkage->interpolations[value] = inputs->rows[row].interpolation;
        if (slot == SC_SLOT_PRIMITIVE_ID && outputs->rows[slot] == SC_NO_ROW)
            linkage->primitive_id_value = value;
        if (slot == SC_SLOT_POINT_COORD || slot == SC_SLOT_POINT_COORD + 1)
            linkage->point_coord_values[slot - SC_SLOT_POINT_COORD] = value;
        if (sc_slot_is_barycentric(slot)) {
            linkage->barycentric_values[slot - SC_SLOT_BARYCENTRIC] = value;
            linkage->tells_corners_apart = true;
        }
    }
}

static void link_corner_inputs(struct sc_linkage *linkage, const struct sc_interface *inputs)
{
    const struct sc_shader_info *last = linkage->last_stage;

    if (!inputs->count)
        return;
    sc_link_rows(last->stage == SC_STAGE_MESH ? &last->vertex_outputs : &last->outputs, inputs,
                 linkage->corner_input_rows);
    linkage->tells_corners_apart = true;
    linkage->corner_input_count = inputs->count;
    linkage->corner_link_value = linkage->value_count;
    linkage->value_count += SC_CORNER_LINK_VALUES;
}

/* A mesh's vertices get its outputs for each vertex, and then those for each primitive. */
static void map_mesh_rows(struct sc_row_map *map, const struct sc_shader_info *info)
{
    uint32_t first = info->vertex_outputs.count;

    sc_map_rows(map, &info->vertex_outputs);
    for (uint32_t row = 0; row < info->outputs.count && first + row < SC_NO_ROW; row++)
        map->rows[info->outputs.rows[row].slot] = first + row;
}

void sc_link_stages(struct sc_linkage *linkage,
                    const struct sc_shader *const shaders[SC_GRAPHICS_STAGES])
{
    enum sc_stage last = shaders[SC_STAGE_MESH] ? SC_STAGE_MESH : SC_STAGE_GEOMETRY;
    struct sc_row_map outputs;

    while (!shaders[last])
        last--;
    if (last == SC_STAGE_MESH)
        map_mesh_rows(&outputs, &shaders[last]->info);
    else
        sc_map_rows(&outputs, &shaders[last]->info.outputs);

    *linkage = (struct sc_linkage){
        .last_stage = &shaders[last]->info,
        .point_size = outputs.rows[SC_SLOT_POINT_SIZE],
        .layer = outputs.rows[SC_SLOT_LAYER],
        .viewport_index = outputs.rows[SC_SLOT_VIEWPORT_INDEX],
        .shading_rate = outputs.rows[SC_SLOT_SHADING_RATE],
        .clip_distances = find_distances(&outputs, SC_SLOT_CLIP_DISTANCE),
        .cull_distances = find_distances(&outputs, SC_SLOT_CULL_DISTANCE),
        .primitive_id_value = SC_NO_ROW,
        .point_coord_values = {SC_NO_ROW, SC_NO_ROW},
    };
    memcpy(linkage->shaders, shaders, sizeof(linkage->shaders));
    memcpy(linkage->position, &outputs.rows[SC_SLOT_POSITION], sizeof(linkage->position));
    /* Transposes read whole groups of rows. */
    memset(linkage->value_rows, SC_NO_ROW, sizeof(linkage->value_rows));
    memset(linkage->barycentric_values, SC_NO_ROW, sizeof(linkage->barycentric_values));
    if (shaders[SC_STAGE_FRAGMENT]) {
        link_fragment_inputs(linkage, &outputs, &shaders[SC_STAGE_FRAGMENT]->info.inputs);
        link_corner_inputs(linkage, &shaders[SC_STAGE_FRAGMENT]->info.vertex_inputs);
    }
}
