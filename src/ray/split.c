/* Dividing primitives in two by the surface area heuristic, over bins of their centres. */
#include "ray/builder.h"

#define MAX_BINS 16
/* This many primitives of a larger span choose about as well as all of them would. */
#define MAX_SAMPLES 512

/* As the bounds of a point. Halving first keeps the sum finite. */
SC_INLINE sc_f32x8 centre_of(sc_f32x8 bounds)
{
    sc_f32x8 half = bounds * 0.5f;

    return half - half.s45670123;
}

SC_INLINE void include(struct sc_span *span, sc_f32x8 bounds)
{
    span->bounds = sc_min_of_eights(span->bounds, bounds);
    span->centres = sc_min_of_eights(span->centres, centre_of(bounds));
}

void sc_measure_span(const sc_bounds *primitives, struct sc_span *span)
{
    struct sc_span sum = {SC_EMPTY_BOUNDS, SC_EMPTY_BOUNDS, span->first, span->count};

    for (uint32_t i = 0; i < sum.count; i++)
        include(&sum, primitives[sum.first + i]);
    *span = sum;
}

struct bins {
    uint32_t count;
    sc_f32x8 bounds[3][MAX_BINS];
    uint32_t sizes[3][MAX_BINS];
};

static void fill_bins(struct bins *bins, const sc_bounds *primitives, const struct sc_span *span)
{
    sc_f32x8 scale = (float)bins->count / (-span->centres.s45670123 - span->centres);
    uint32_t step = span->count / MAX_SAMPLES | 1;

    for (uint32_t axis = 0; axis < 3; axis++) {
        for (uint32_t bin = 0; bin < bins->count; bin++) {
            bins->bounds[axis][bin] = SC_EMPTY_BOUNDS;
            bins->sizes[axis][bin] = 0;
        }
    }
    for (uint32_t i = 0; i < span->count; i += step) {
        sc_f32x8 bounds = primitives[span->first + i];
        sc_f32x8 place = sc_max_of_eights((centre_of(bounds) - span->centres) * scale, 0);
        sc_i32x8 bin = SC_CONVERT(sc_min_of_eights(place, (float)(bins->count - 1)), sc_i32x8);

#pragma unroll
        for (uint32_t axis = 0; axis < 3; axis++) {
            bins->bounds[axis][bin[axis]] = sc_min_of_eights(bins->bounds[axis][bin[axis]], bounds);
            bins->sizes[axis][bin[axis]] += step;
        }
    }
}

struct cut {
    uint32_t axis, bin; /* The first bin of the high side. Zero if there is no cut. */
    float cost;
};

/* A leaf costs the same however full it is. */
SC_INLINE float cost_of(sc_f32x8 bounds, uint32_t size, uint32_t leaf_shift)
{
    return sc_area_of(bounds) * (float)(int32_t)((size + (1 << leaf_shift) - 1) >> leaf_shift);
}

static void try_axis(const struct bins *bins, uint32_t axis, uint32_t leaf_shift, struct cut *best)
{
    float high_costs[MAX_BINS];
    sc_f32x8 low = SC_EMPTY_BOUNDS, high = SC_EMPTY_BOUNDS;
    uint32_t low_size = 0, high_size = 0;

    for (uint32_t bin = bins->count - 1; bin; bin--) {
        high = sc_min_of_eights(high, bins->bounds[axis][bin]);
        high_size += bins->sizes[axis][bin];
        high_costs[bin] = high_size ? cost_of(high, high_size, leaf_shift) : FLT_MAX;
    }
    for (uint32_t bin = 1; bin < bins->count; bin++) {
        low = sc_min_of_eights(low, bins->bounds[axis][bin - 1]);
        low_size += bins->sizes[axis][bin - 1];

        float cost = cost_of(low, low_size, leaf_shift) + high_costs[bin];
        bool is_better = (cost < best->cost) & (low_size != 0);

        *best = is_better ? (struct cut){axis, bin, cost} : *best;
    }
}

/* Gives how many lie below the plane. No branch depends on a primitive's side. */
static uint32_t partition(sc_bounds *primitives, uint32_t count, uint32_t axis, float plane)
{
    uint32_t below = 0;

    for (uint32_t i = 0; i < count; i++) {
        const float *sides = (const float *)&primitives[i];
        bool is_below = sides[axis] * 0.5f - sides[axis + 4] * 0.5f < plane;
        sc_f32x8 bounds = primitives[i];

        primitives[i] = primitives[below];
        primitives[below] = bounds;
        below += is_below;
    }
    return below;
}

static uint32_t split_by_cost(sc_bounds *primitives, const struct sc_span *span,
                              uint32_t leaf_capacity, uint32_t *axis_of_cut)
{
    struct bins bins;
    struct cut best = {.cost = FLT_MAX};

    bins.count = SC_CLAMP(span->count / 4, 4, MAX_BINS);
    fill_bins(&bins, primitives, span);
    for (uint32_t axis = 0; axis < 3; axis++)
        try_axis(&bins, axis, __builtin_ctz(leaf_capacity), &best);
    if (!best.bin)
        return 0;

    float low = span->centres[best.axis], high = -span->centres[best.axis + 4];

    *axis_of_cut = best.axis;
    return partition(primitives + span->first, span->count, best.axis,
                     low + (high - low) * ((float)best.bin / (float)bins.count));
}

uint32_t sc_split_span(sc_bounds *primitives, struct sc_span span, uint32_t leaf_capacity,
                       bool in_middle, struct sc_span *low, struct sc_span *high)
{
    uint32_t axis = 0;
    uint32_t below = in_middle ? 0 : split_by_cost(primitives, &span, leaf_capacity, &axis);

    if (below == 0 || below == span.count)
        below = span.count / 2;
    *low = (struct sc_span){.first = span.first, .count = below};
    *high = (struct sc_span){.first = span.first + below, .count = span.count - below};
    sc_measure_span(primitives, low);
    sc_measure_span(primitives, high);
    return axis;
}
