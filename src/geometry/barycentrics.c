#include "geometry/barycentrics.h"

#include <string.h>

/* A point or a line repeats its last corner. */
bool sc_keep_corner_inputs(struct sc_primitive *primitive)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    const struct sc_vertices *vertices = &primitive->projection->primitives->vertices;
    size_t count = linkage->corner_input_count;
    /* The rasterizer loads four at a time. */
    uint32_t *inputs =
        sc_binner_allocate(&primitive->worker->binner, sc_align_up(3 * count, 4) * sizeof(*inputs));

    primitive->corner_inputs = inputs;
    for (uint32_t corner = 0; inputs && corner < 3; corner++) {
        uint32_t vertex = primitive->corners[SC_MIN(corner, primitive->corner_count - 1)];

        for (size_t i = 0; i < count; i++)
            inputs[corner * count + i] =
                sc_vertex_value(vertices, vertex, linkage->corner_input_rows[i]).u;
    }
    return inputs;
}

void sc_write_barycentrics(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                           uint32_t *values)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;

    for (uint32_t i = 0; i < SC_COUNT(linkage->barycentric_values); i++) {
        uint32_t corner = i % 3;
        union sc_value weight = {at->weights[corner]};

        if (linkage->barycentric_values[i] == SC_NO_ROW)
            continue;
        if (i >= 3 && weight.f != 0 && weight.f != 1)
            weight.f = sc_screen_weight(primitive, at, corner);
        values[linkage->barycentric_values[i]] = weight.u;
    }
    if (linkage->corner_input_count)
        memcpy(&values[linkage->corner_link_value], (const void *)&primitive->corner_inputs,
               sizeof(primitive->corner_inputs));
}
