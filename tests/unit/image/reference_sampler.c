#include "reference_sampler.h"

#include <math.h>

struct lane {
    const struct test_image *image;
    const struct sc_sampler *sampler;
    struct sc_image_operation operation;
    const struct sc_texel_request *request;
    int index;
    bool ambiguous;
    bool empty; /* No texel has been added to the result. */
};

static int wrap(VkSamplerAddressMode mode, int texel, int size)
{
    int in_two_periods = (texel % (2 * size) + 2 * size) % (2 * size);

    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return in_two_periods % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return in_two_periods < size ? in_two_periods : 2 * size - 1 - in_two_periods;
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE:
        return SC_CLAMP(texel, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return SC_MIN(texel < 0 ? -1 - texel : texel, size - 1);
    default:
        return texel < size ? texel : -1;
    }
}

static void read_texel(const struct lane *lane, const struct sc_surface *level, const int place[3],
                       double texel[4])
{
    const struct sc_format *format = sc_format_get(level->format);
    bool border = place[0] < 0 || place[1] < 0 || place[2] < 0;
    VkClearColorValue value =
        border ? lane->sampler->border : texel_at(level, place[0], place[1], place[2]);

    for (int i = 0; i < 4; i++)
        texel[i] = format->channels[i].bits ? value.float32[i] : i == 3;
    if (lane->operation.flags & SC_SAMPLE_COMPARE) {
        double reference = lane->request->reference.f[lane->index];
        int relation = reference < texel[0]   ? VK_COMPARE_OP_LESS
                       : reference > texel[0] ? VK_COMPARE_OP_GREATER
                                              : VK_COMPARE_OP_EQUAL;

        texel[0] = (lane->sampler->compare_op & relation) != 0;
    }
}

static void accumulate(struct lane *lane, const double texel[4], double weight, double result[4])
{
    for (int i = 0; weight > 0 && i < 4; i++) {
        if (lane->sampler->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
            result[i] += texel[i] * weight;
        else if (lane->empty || (texel[i] < result[i]) ==
                                    (lane->sampler->reduction == VK_SAMPLER_REDUCTION_MODE_MIN))
            result[i] = texel[i];
    }
    lane->empty &= weight == 0;
}

static void add_level(struct lane *lane, uint32_t number, bool linear, double share,
                      double result[4])
{
    const struct sc_texel_request *request = lane->request;
    const struct sc_view *view = &lane->image->view;
    struct sc_surface level = image_level(lane->image, number);
    const int sizes[3] = {(int)level.width, (int)level.height, (int)level.slices};
    bool gather = lane->operation.flags & SC_SAMPLE_GATHER;
    bool smooth =
        linear && !gather && lane->sampler->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    double layer =
        view->arrayed ? rint((double)request->coordinates[view->dimensions].f[lane->index]) : 0;

    for (int tap = 0; tap < (linear ? 1 << view->dimensions : 1); tap++) {
        int place[3] = {0, 0, (int)SC_CLAMP(layer, 0, sizes[2] - 1)};
        double weight = share, texel[4];

        for (int i = 0; i < view->dimensions; i++) {
            double at =
                (double)request->coordinates[i].f[lane->index] * sizes[i] - (linear ? 0.5 : 0);
            int offset =
                lane->operation.flags & SC_SAMPLE_OFFSET ? request->offset[i].i[lane->index] : 0;

            lane->ambiguous |= !smooth && fabs(at - rint(at)) < 1.0 / 256;
            place[i] = wrap(lane->sampler->address_modes[i],
                            (int)floor(at) + offset + (tap >> i & 1), sizes[i]);
            if (linear)
                weight *= tap >> i & 1 ? at - floor(at) : 1 - (at - floor(at));
        }
        read_texel(lane, &level, place, texel);
        if (gather)
            result[tap < 2 ? 3 - tap : tap - 2] = texel[lane->operation.component];
        else
            accumulate(lane, texel, weight, result);
    }
}

bool reference_sample(const struct test_image *image, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, const struct sc_texel_request *request,
                      int lane, double result[4])
{
    struct lane state = {image, sampler, operation, request, lane, .empty = true};
    double lod =
        SC_CLAMP(request->lod.f[lane] + sampler->lod_bias, sampler->min_lod, sampler->max_lod);
    double level = SC_CLAMP(lod, 0, image->layout.levels - 1.0);
    bool linear = (lod > 0 ? sampler->min_filter : sampler->mag_filter) == VK_FILTER_LINEAR;

    for (int i = 0; i < 4; i++)
        result[i] = 0;
    if (operation.flags & SC_SAMPLE_GATHER) {
        add_level(&state, 0, true, 1, result);
    } else if (sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_NEAREST) {
        add_level(&state, (uint32_t)(ceil(level + 0.5) - 1), linear, 1, result);
    } else {
        add_level(&state, (uint32_t)level, linear, 1 - (level - floor(level)), result);
        add_level(&state, (uint32_t)ceil(level), linear, level - floor(level), result);
    }
    return !state.ambiguous;
}
