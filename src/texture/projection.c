#include "texture/projection.h"

#include "texture/cube.h"

void sc_project_cube(const struct sc_view *view, const struct sc_texel_request *request,
                     bool wants_lod, struct sc_projection *projection)
{
    sc_f32x16 direction[3] = {request->coordinates[0].f, request->coordinates[1].f,
                              request->coordinates[2].f};
    sc_i32x16 face = sc_cube_face(direction);
    struct sc_face_vector point = sc_onto_face(face, direction);
    sc_f32x16 across = point.across / point.out, down = point.down / point.out;

    *projection = (struct sc_projection){.coordinates = {across * 0.5f + 0.5f, down * 0.5f + 0.5f},
                                         .face = face};
    if (view->arrayed)
        projection->first_slice = sc_array_layer(view, request->coordinates[3].f) * SC_CUBE_FACES;
    if (!wants_lod)
        return;
    if (request->flags & SC_SAMPLE_LOD) {
        projection->lod = request->lod.f;
        return;
    }

    struct sc_gradients gradients = sc_request_gradients(request, 3);
    sc_f32x16 scale = 0.5f / point.out;
    sc_f32x16 *both[2] = {gradients.x, gradients.y};

    for (int i = 0; i < 2; i++) {
        struct sc_face_vector change = sc_onto_face(face, both[i]);

        both[i][0] = (change.across - across * change.out) * scale;
        both[i][1] = (change.down - down * change.out) * scale;
    }
    projection->lod = sc_lod_of_gradients(view, &gradients, 2);
}
