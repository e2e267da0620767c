/* Range expansion and model conversion, as one matrix. */
#include "texture/ycbcr.h"

/* How much of luma is red, and how much is blue, by the ITU's recommendations. */
static const struct {
    double red, blue;
} luma_shares[] = {
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
};

struct expansion {
    double scale, bias;
};

/* To luma from 0 to 1, or to chroma from -1/2 to 1/2. */
static struct expansion expand(VkSamplerYcbcrRange range, int component, uint32_t bits)
{
    double codes = (double)(1ull << bits), eighth_bit = codes / 256;

    if (range == VK_SAMPLER_YCBCR_RANGE_ITU_FULL)
        return (struct expansion){1.0, component == SC_LUMA ? 0.0 : -0.5 * codes / (codes - 1)};
    if (component == SC_LUMA)
        return (struct expansion){(codes - 1) / (219 * eighth_bit), -16.0 / 219};
    return (struct expansion){(codes - 1) / (224 * eighth_bit), -128.0 / 224};
}

static void model_matrix(VkSamplerYcbcrModelConversion model, double matrix[3][3])
{
    if ((uint32_t)model >= SC_COUNT(luma_shares) || luma_shares[model].red == 0) {
        for (int i = 0; i < 3; i++)
            matrix[i][i] = 1;
        return;
    }

    double red = luma_shares[model].red, blue = luma_shares[model].blue, green = 1 - red - blue;

    matrix[0][SC_LUMA] = matrix[1][SC_LUMA] = matrix[2][SC_LUMA] = 1;
    matrix[0][SC_CR] = 2 * (1 - red);
    matrix[2][SC_CB] = 2 * (1 - blue);
    matrix[1][SC_CR] = -matrix[0][SC_CR] * red / green;
    matrix[1][SC_CB] = -matrix[2][SC_CB] * blue / green;
}

void sc_ycbcr_init(struct sc_view_ycbcr *ycbcr, const struct sc_ycbcr_conversion *conversion,
                   const struct sc_format *format)
{
    double model[3][3] = {0};

    model_matrix(conversion->model, model);
    for (int row = 0; row < 3; row++) {
        double bias = 0;

        for (int i = 0; i < 3; i++) {
            struct expansion expansion = {1.0, 0.0};

            if (conversion->model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
                expansion = expand(conversion->range, i, SC_MAX(format->channels[i].bits, 1));
            ycbcr->matrix[row][i] = (float)(model[row][i] * expansion.scale);
            bias += model[row][i] * expansion.bias;
        }
        ycbcr->matrix[row][3] = (float)bias;
    }
    for (int i = 0; i < 2; i++)
        ycbcr->midpoint[i] = conversion->chroma_offsets[i] == VK_CHROMA_LOCATION_MIDPOINT;
    ycbcr->linear_chroma = conversion->chroma_filter == VK_FILTER_LINEAR;
}
