#include "texture/routines.h"

sc_sample_function *sc_view_pick_sample(const struct sc_view *view,
                                        const struct sc_sampler *sampler)
{
    if (sampler->max_anisotropy > 1.0f && view->dimensions == 2 && !view->cube &&
        !sc_format_is_integer(view->format))
        return SC_ISA_PICK(sc_sample_anisotropic);
    return view->routines[sampler->kind];
}

static void sample_with_any_sampler(const struct sc_view *view, const struct sc_sampler *sampler,
                                    struct sc_texel_request *request)
{
    sc_view_pick_sample(view, sampler)(view, sampler, request);
}

static bool has_byte_channels(const struct sc_format *format)
{
    for (int i = 0; i < 4; i++) {
        if (format->channels[i].bits && format->channels[i].bits != 8)
            return false;
    }
    return true;
}

/* Null if there is none. */
static sc_sample_function *fixed_point_routine(const struct sc_format *format, bool is_3d)
{
    if (!has_byte_channels(format))
        return NULL;
    if (format->numeric == SC_UNORM && format->block_bytes == 1)
        return is_3d ? SC_ISA_PICK(sc_sample_fixed_3d_r8) : SC_ISA_PICK(sc_sample_fixed_r8);
    if (format->numeric == SC_UNORM && format->block_bytes == 2 && !is_3d)
        return SC_ISA_PICK(sc_sample_fixed_rg8);
    if (format->numeric == SC_UNORM && format->block_bytes == 4)
        return is_3d ? SC_ISA_PICK(sc_sample_fixed_3d_rgba8) : SC_ISA_PICK(sc_sample_fixed_rgba8);
    if (format->numeric == SC_SRGB && format->block_bytes == 4 && !is_3d)
        return SC_ISA_PICK(sc_sample_fixed_srgb);
    return NULL;
}

static void choose_sampling(struct sc_view *view)
{
    const struct sc_format *format = view->texel_format;
    sc_sample_function **routines = view->routines;

    view->header.sample = sample_with_any_sampler;
    for (int kind = 0; kind < SC_SAMPLER_KIND_COUNT; kind++)
        routines[kind] =
            view->converted ? SC_ISA_PICK(sc_sample_ycbcr) : SC_ISA_PICK(sc_sample_general);
    if (view->dimensions == 1 || !view->compact || view->converted ||
        format->channels[0].bits == 64)
        return;
    routines[SC_SAMPLER_TWO_FILTERS] = SC_ISA_PICK(sc_sample_two_filters);
    routines[SC_SAMPLER_PLAIN] =
        view->dimensions == 3 ? SC_ISA_PICK(sc_sample_3d) : SC_ISA_PICK(sc_float_routine)(format);

    sc_sample_function *fixed = fixed_point_routine(format, view->dimensions == 3);

    routines[SC_SAMPLER_BILINEAR] = fixed ? fixed : routines[SC_SAMPLER_PLAIN];
}

void sc_view_choose_routines(struct sc_view *view)
{
    choose_sampling(view);
    SC_ISA_PICK(sc_choose_access)(view);
}
