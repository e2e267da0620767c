/* From the coordinates of a request to a point on a slice, and to the scale at which it is seen. */
#pragma once

#include "base/isa.h"
#include "texture/lod.h"

struct sc_projection {
    sc_f32x16 coordinates[3]; /* Normalized, unless the sampler is not. On the face, for a cube. */
    sc_i32x16 first_slice;    /* The layer, or the first face of the cube. */
    sc_i32x16 face;           /* Zero unless the view is a cube. */
    sc_f32x16 lod;            /* Before any bias. Zero unless it was asked for. */
};

SC_INLINE sc_i32x16 sc_array_layer(const struct sc_view *view, sc_f32x16 coordinate)
{
    return sc_round_to_int(sc_clamp(coordinate, 0.0f, (float)(view->header.layers - 1)));
}

SC_INLINE struct sc_projection sc_project_flat(const struct sc_view *view,
                                               const struct sc_texel_request *request,
                                               int dimensions, bool wants_lod)
{
    struct sc_projection projection = {0};

    for (int i = 0; i < dimensions; i++)
        projection.coordinates[i] = request->coordinates[i].f;
    if (view->arrayed)
        projection.first_slice = sc_array_layer(view, request->coordinates[dimensions].f);
    if (!wants_lod)
        return projection;

    if (request->flags & SC_SAMPLE_LOD) {
        projection.lod = request->lod.f;
    } else if (request->flags & SC_SAMPLE_GRADIENTS) {
        struct sc_gradients gradients = sc_request_gradients(request, dimensions);

        projection.lod = sc_lod_of_gradients(view, &gradients, dimensions);
    } else {
        projection.lod = sc_lod_of_squared_scale(
            sc_squared_scale_of_quads(view, projection.coordinates, dimensions));
    }
    return projection;
}

void sc_project_cube(const struct sc_view *view, const struct sc_texel_request *request,
                     bool wants_lod, struct sc_projection *projection) SC_PER_ISA(sc_project_cube);
