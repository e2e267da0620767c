/* The specification's "Advanced Blend Operations". `s` is the source, and `d` the destination. */
#include "raster/blend.h"

#define OP(name) VK_BLEND_OP_##name##_EXT

struct rgb {
    sc_f32x16 at[3];
};

struct color {
    struct rgb rgb;
    sc_f32x16 alpha;
};

SC_INLINE sc_f32x16 choose(sc_i32x16 condition, sc_f32x16 if_so, sc_f32x16 if_not)
{
    return condition ? if_so : if_not;
}

SC_INLINE struct rgb premultiplied(struct color color)
{
    return (struct rgb){{color.rgb.at[0] * color.alpha, color.rgb.at[1] * color.alpha,
                         color.rgb.at[2] * color.alpha}};
}

SC_INLINE struct rgb straightened(struct color color)
{
    for (int i = 0; i < 3; i++)
        color.rgb.at[i] = choose(color.alpha == 0, 0, color.rgb.at[i] / color.alpha);
    return color.rgb;
}

/* The function f, of colours that are not premultiplied */

SC_INLINE sc_f32x16 hard_light(sc_f32x16 s, sc_f32x16 d)
{
    return choose(s <= 0.5f, 2 * s * d, 1 - 2 * (1 - s) * (1 - d));
}

SC_INLINE sc_f32x16 soft_light(sc_f32x16 s, sc_f32x16 d)
{
    sc_f32x16 lighter = choose(d <= 0.25f, d * ((16 * d - 12) * d + 3), sc_sqrt(d) - d);

    return d + (2 * s - 1) * choose(s <= 0.5f, d * (1 - d), lighter);
}

SC_INLINE sc_f32x16 dodge(sc_f32x16 s, sc_f32x16 d)
{
    return choose(s < 1, sc_min(1, d / (1 - s)), 1);
}

SC_INLINE sc_f32x16 burn(sc_f32x16 s, sc_f32x16 d)
{
    return choose(s > 0, 1 - sc_min(1, (1 - d) / s), 0);
}

SC_INLINE sc_f32x16 mix_channel(VkBlendOp op, sc_f32x16 s, sc_f32x16 d, float half_step)
{
    switch (op) {
    case OP(SRC):
    case OP(SRC_OVER):
    case OP(SRC_IN):
    case OP(SRC_ATOP):
        return s;
    case OP(DST):
    case OP(DST_OVER):
    case OP(DST_IN):
    case OP(DST_ATOP):
        return d;
    case OP(MULTIPLY):
        return s * d;
    case OP(SCREEN):
        return s + d - s * d;
    case OP(OVERLAY):
        return hard_light(d, s);
    case OP(DARKEN):
        return sc_min(s, d);
    case OP(LIGHTEN):
        return sc_max(s, d);
    case OP(COLORDODGE):
        return choose(d <= 0, 0, dodge(s, d));
    case OP(COLORBURN):
        return choose(d >= 1, 1, burn(s, d));
    case OP(HARDLIGHT):
        return hard_light(s, d);
    case OP(SOFTLIGHT):
        return soft_light(s, d);
    case OP(DIFFERENCE):
        return sc_abs(d - s);
    case OP(EXCLUSION):
        return s + d - 2 * s * d;
    case OP(INVERT):
        return 1 - d;
    case OP(INVERT_RGB):
        return s * (1 - d);
    case OP(LINEARDODGE):
        return sc_min(s + d, 1);
    case OP(LINEARBURN):
        return sc_max(s + d - 1, 0);
    case OP(VIVIDLIGHT):
        return choose(s < 0.5f, burn(2 * s, d), dodge(2 * s - 1, d));
    case OP(LINEARLIGHT):
        return sc_clamp(2 * s + d - 1, 0, 1);
    case OP(PINLIGHT):
        return choose(2 * s - 1 > d, sc_max(2 * s - 1, 0), sc_min(2 * s, d));
    case OP(HARDMIX):
        return choose(s + d < 1 - half_step, 0, 1);
    default:
        return 0;
    }
}

SC_INLINE sc_f32x16 least(struct rgb color)
{
    return sc_min(sc_min(color.at[0], color.at[1]), color.at[2]);
}

SC_INLINE sc_f32x16 greatest(struct rgb color)
{
    return sc_max(sc_max(color.at[0], color.at[1]), color.at[2]);
}

SC_INLINE sc_f32x16 luminosity(struct rgb color)
{
    return 0.30f * color.at[0] + 0.59f * color.at[1] + 0.11f * color.at[2];
}

static struct rgb with_luminosity(struct rgb color, struct rgb model)
{
    sc_f32x16 change = luminosity(model) - luminosity(color);

    for (int i = 0; i < 3; i++)
        color.at[i] += change;

    sc_f32x16 level = luminosity(color), low = least(color), high = greatest(color);

    /* A grey that rounding has put out of range is left for the format to clamp. */
    for (int i = 0; i < 3; i++) {
        sc_f32x16 value = color.at[i];

        value = choose((low < 0) & (level != low), level + (value - level) * level / (level - low),
                       value);
        color.at[i] = choose((high > 1) & (level != high),
                             level + (value - level) * (1 - level) / (high - level), value);
    }
    return color;
}

static struct rgb with_saturation(struct rgb color, struct rgb model)
{
    sc_f32x16 low = least(color), own = greatest(color) - low,
              wanted = greatest(model) - least(model);

    for (int i = 0; i < 3; i++)
        color.at[i] = choose(own > 0, (color.at[i] - low) * wanted / own, 0);
    return color;
}

/*
 * A hard mix rounds its sum as the attachment would. Otherwise a colour and its stored complement
 * would give black or white as the complement happened to be rounded.
 */
static float half_step_of(const struct sc_format *format, int channel)
{
    uint32_t bits = format->channels[channel].bits;

    return format->numeric == SC_UNORM && bits ? 0.5f / (float)((1u << bits) - 1) : 0;
}

SC_INLINE struct rgb mix(VkBlendOp op, struct rgb s, struct rgb d, const struct sc_format *format)
{
    switch (op) {
    case OP(HSL_HUE):
        return with_luminosity(with_saturation(s, d), d);
    case OP(HSL_SATURATION):
        return with_luminosity(with_saturation(d, s), d);
    case OP(HSL_COLOR):
        return with_luminosity(s, d);
    case OP(HSL_LUMINOSITY):
        return with_luminosity(d, s);
    default:
#pragma nounroll
        for (int i = 0; i < 3; i++)
            s.at[i] = mix_channel(op, s.at[i], d.at[i], half_step_of(format, i));
        return s;
    }
}

/* Compositing */

/* The parts of a pixel, by what covers them. */
enum part { BOTH, SOURCE_ONLY, DESTINATION_ONLY, PART_COUNT };

/* The specification's X, Y and Z: a bit for each part that shows. */
static uint32_t parts_shown(VkBlendOp op)
{
    switch (op) {
    case OP(ZERO):
        return 0;
    case OP(SRC_IN):
    case OP(DST_IN):
        return 1 << BOTH;
    case OP(SRC_OUT):
        return 1 << SOURCE_ONLY;
    case OP(DST_OUT):
        return 1 << DESTINATION_ONLY;
    case OP(SRC):
    case OP(DST_ATOP):
        return 1 << BOTH | 1 << SOURCE_ONLY;
    case OP(DST):
    case OP(SRC_ATOP):
    case OP(INVERT):
    case OP(INVERT_RGB):
        return 1 << BOTH | 1 << DESTINATION_ONLY;
    case OP(XOR):
        return 1 << SOURCE_ONLY | 1 << DESTINATION_ONLY;
    default:
        return (1 << PART_COUNT) - 1;
    }
}

/* From the two alphas. */
SC_INLINE void find_shares(VkBlendOverlapEXT overlap, sc_f32x16 s, sc_f32x16 d,
                           sc_f32x16 shares[PART_COUNT])
{
    if (overlap == VK_BLEND_OVERLAP_CONJOINT_EXT) {
        shares[BOTH] = sc_min(s, d);
        shares[SOURCE_ONLY] = sc_max(s - d, 0);
        shares[DESTINATION_ONLY] = sc_max(d - s, 0);
    } else if (overlap == VK_BLEND_OVERLAP_DISJOINT_EXT) {
        shares[BOTH] = sc_max(s + d - 1, 0);
        shares[SOURCE_ONLY] = sc_min(s, 1 - d);
        shares[DESTINATION_ONLY] = sc_min(d, 1 - s);
    } else {
        shares[BOTH] = s * d;
        shares[SOURCE_ONLY] = s * (1 - d);
        shares[DESTINATION_ONLY] = d * (1 - s);
    }
}

/* The operations up to those of hue, saturation and luminosity. The result is premultiplied. */
SC_INLINE struct color composite(VkBlendOp op, struct sc_advanced_blend options,
                                 const struct sc_format *format, struct color s, struct color d)
{
    struct rgb colors[PART_COUNT];
    sc_f32x16 shares[PART_COUNT];
    struct color result = {0};

    colors[SOURCE_ONLY] = options.straight_source ? s.rgb : straightened(s);
    colors[DESTINATION_ONLY] = options.straight_destination ? d.rgb : straightened(d);
    colors[BOTH] = mix(op, colors[SOURCE_ONLY], colors[DESTINATION_ONLY], format);
    find_shares(options.overlap, s.alpha, d.alpha, shares);
    SC_FOR_EACH_BIT (part, parts_shown(op)) {
        for (int i = 0; i < 3; i++)
            result.rgb.at[i] += colors[part].at[i] * shares[part];
        result.alpha += shares[part];
    }
    return result;
}

/* "Additional RGB Blend Operations", of premultiplied colours */

SC_INLINE sc_f32x16 combine_alpha(VkBlendOp op, sc_f32x16 s, sc_f32x16 d)
{
    switch (op) {
    case OP(PLUS):
        return s + d;
    case OP(PLUS_CLAMPED):
    case OP(PLUS_CLAMPED_ALPHA):
    case OP(PLUS_DARKER):
        return sc_min(s + d, 1);
    case OP(MINUS):
        return d - s;
    case OP(MINUS_CLAMPED):
        return sc_max(d - s, 0);
    case OP(INVERT_OVG):
        return s + d - s * d;
    default:
        return d;
    }
}

SC_INLINE sc_f32x16 combine_channel(VkBlendOp op, const struct color *source,
                                    const struct color *destination, int channel)
{
    sc_f32x16 s = source->rgb.at[channel], s_alpha = source->alpha;
    sc_f32x16 d = destination->rgb.at[channel], d_alpha = destination->alpha;

    switch (op) {
    case OP(PLUS_CLAMPED_ALPHA):
        return sc_min(s + d, sc_min(s_alpha + d_alpha, 1));
    case OP(PLUS_DARKER):
        return sc_max(sc_min(s_alpha + d_alpha, 1) - ((s_alpha - s) + (d_alpha - d)), 0);
    case OP(CONTRAST):
        return d_alpha / 2 + 2 * (d - d_alpha / 2) * (s - s_alpha / 2);
    case OP(INVERT_OVG):
        return s_alpha * (1 - d) + (1 - s_alpha) * d;
    case OP(RED):
    case OP(GREEN):
    case OP(BLUE):
        return (int)(op - OP(RED)) == channel ? s : d;
    default:
        return combine_alpha(op, s, d);
    }
}

SC_INLINE struct color combine(VkBlendOp op, struct sc_advanced_blend options, struct color s,
                               struct color d)
{
    struct color result = {.alpha = combine_alpha(op, s.alpha, d.alpha)};

    if (options.straight_source)
        s.rgb = premultiplied(s);
    if (options.straight_destination)
        d.rgb = premultiplied(d);
#pragma nounroll
    for (int i = 0; i < 3; i++)
        result.rgb.at[i] = combine_channel(op, &s, &d, i);
    return result;
}

SC_INLINE struct color color_of(const sc_batch_rows channels[4], size_t vector)
{
    return (struct color){{{channels[0][vector].f, channels[1][vector].f, channels[2][vector].f}},
                          channels[SC_ALPHA][vector].f};
}

void sc_blend_advanced(const struct sc_color_writer *writer, const struct sc_blend_inputs *inputs,
                       sc_batch_rows results[4])
{
    VkBlendOp op = writer->equation.colorBlendOp;
    struct sc_advanced_blend options = writer->advanced;

    for (size_t vector = 0; vector < inputs->count; vector++) {
        struct color s = color_of(inputs->source, vector),
                     d = color_of(inputs->destination, vector);
        struct color result = op <= OP(HSL_LUMINOSITY)
                                  ? composite(op, options, inputs->format, s, d)
                                  : combine(op, options, s, d);

        if (options.straight_destination)
            result.rgb = straightened(result);
        for (int i = 0; i < 4; i++) {
            sc_f32x16 value = i == SC_ALPHA ? result.alpha : result.rgb.at[i];

            results[i][vector].f = options.clamps ? sc_clamp(value, 0, 1) : value;
        }
    }
}
