/* What follows the last shader: transform feedback, then projection, clipping and binning. */
#include "geometry/feedback.h"
#include "geometry/shapes.h"
#include "geometry/stages.h"

void sc_output_primitives(struct sc_geometry_worker *worker, const struct sc_primitives *primitives,
                          uint32_t stream)
{
    const struct sc_queued_draw *draw = worker->draw;
    const struct sc_primitive_state *state = draw->state;
    struct sc_projection projection;
    uint32_t output_count = 0;

    /* Only patches have more corners, and without tessellation they are nothing to draw. */
    if (!primitives->count || primitives->corner_count > 3)
        return;

    sc_count(draw, SC_COUNT_PRIMITIVES_GENERATED + stream, primitives->count);
    if (draw->parameters.feedback)
        sc_capture_primitives(worker, primitives, stream);
    if (stream != state->rasterization_stream)
        return;

    sc_count(draw, SC_COUNT_CLIPPING_INVOCATIONS, primitives->count);
    if (state->rasterizer_discard || !sc_project(worker, primitives, &projection))
        return;

    bool by_samples = state->conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT;

    if (by_samples && primitives->corner_count == 3 &&
        state->polygon_mode == VK_POLYGON_MODE_FILL) {
        output_count = sc_draw_triangles(worker, &projection);
    } else if (by_samples && sc_are_plain_quadrilaterals(draw, primitives)) {
        output_count = sc_draw_quadrilaterals(worker, &projection);
    } else {
        for (uint32_t i = 0; i < primitives->count; i++)
            output_count += sc_draw_primitive(worker, &projection, i);
    }
    sc_count(draw, SC_COUNT_CLIPPING_PRIMITIVES, output_count);
}
