/*
 * There are three ways, by size, and all evaluate the same integers.
 *
 * Tiny triangles are covered with one in each lane. For small ones, the lanes find the span of
 * blocks that each touches in each row; all those blocks then go through one loop, whose length is
 * far easier to predict than each triangle's. A large triangle has a row in each lane, and the
 * blocks that are wholly inside it are not tested.
 */
#include "raster/coverage.h"

#include "base/quarters.h"
#include "base/specialized.h"
#include "raster/outlines.h"

#define QUADS_ACROSS (4 * SC_BLOCKS_ACROSS) /* From a block to the one below it. */

/* Read from memory, which a broadcast does for free. */
SC_INLINE uint32_t lane_of(const union sc_row *row, size_t lane)
{
    return ((const uint32_t *)row)[lane];
}

/* Where stamps go. */
struct stamp_writer {
    struct sc_stamp_queue *queue;
    const sc_lane_mask *scissor;
    size_t count;
    uint32_t samples;
    const struct sc_sample_pattern *pattern;
    sc_sample_masks enabled_samples;
};

SC_INLINE void add_stamp(struct stamp_writer *writer, uint64_t stamp)
{
    memcpy(&writer->queue->stamps[writer->count++], &stamp, sizeof(stamp));
}

/* Tiny triangles: those that fit a cell the size of a block */

/*
 * Each pixel of a cell the size of a block has a lane of its own in whichever block it falls, so
 * one mask covers the cell, and is then cut where the blocks meet. These are the pixels of the
 * cell along one axis, by their place in a block.
 */
struct cell_axis {
    sc_i32x16 pixels[SC_BLOCK_SIZE];
    sc_i32x16 in_bounds, in_first_block; /* Lane masks. */
};

SC_INLINE struct cell_axis find_cell(sc_i32x16 first, sc_i32x16 last, bool across)
{
    struct cell_axis axis = {0};

#pragma unroll
    for (int32_t i = 0; i < SC_BLOCK_SIZE; i++) {
        int32_t lanes = across ? sc_column_lanes(i) : sc_row_lanes(i);

        axis.pixels[i] = first + ((i - first) & (SC_BLOCK_SIZE - 1));
        axis.in_bounds |= (axis.pixels[i] <= last) & lanes;
        axis.in_first_block |= ((first & (SC_BLOCK_SIZE - 1)) <= i) & lanes;
    }
    return axis;
}

/* A cell touches up to four blocks. This gives the mask and the quad of each stamp. */
static void cover_cells(const struct sc_triangle_group *group, union sc_row stamps[4])
{
    const struct sc_edges *edges = group->edges;
    struct cell_axis columns = find_cell(group->left.i, group->right.i, true);
    struct cell_axis rows = find_cell(group->top.i, group->bottom.i, false);
    sc_i32x16 outside = 0;

#pragma unroll
    for (uint32_t y = 0; y < SC_BLOCK_SIZE; y++) {
#pragma unroll
        for (uint32_t x = 0; x < SC_BLOCK_SIZE; x++) {
            sc_u32x16 signs = 0;

#pragma unroll
            for (int i = 0; i < 3; i++) {
                signs |= (edges[i].dx.u * (sc_u32x16)columns.pixels[x] + edges[i].origin.u) +
                         edges[i].dy.u * (sc_u32x16)rows.pixels[y];
            }
            outside |= ((sc_i32x16)signs >> 31) & (1 << sc_lane_at(x, y));
        }
    }

    sc_i32x16 covered = ~outside & columns.in_bounds & rows.in_bounds;
    sc_u32x16 quad =
        group->top.u / SC_BLOCK_SIZE * QUADS_ACROSS + group->left.u / SC_BLOCK_SIZE * 4;

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        sc_i32x16 mask = covered & (i & 1 ? ~columns.in_first_block : columns.in_first_block) &
                         (i & 2 ? ~rows.in_first_block : rows.in_first_block);

        stamps[i].u =
            (sc_u32x16)mask | SC_STAMP_FIELD(quad, quad + i / 2 * QUADS_ACROSS + i % 2 * 4);
    }
}

SC_INLINE void cover_tiny(struct stamp_writer *writer, const struct sc_triangle_group *group,
                          sc_lane_mask lanes)
{
    uint64_t first_triangle = writer->queue->setup_count;
    union sc_row stamps[4];

    cover_cells(group, stamps);
    SC_FOR_EACH_BIT (lane, lanes) {
#pragma unroll
        for (int i = 0; i < 4; i++) {
            uint32_t stamp = lane_of(&stamps[i], lane);

            /* Most are empty, and taking one back needs no branch. */
            add_stamp(writer, stamp | SC_STAMP_FIELD(triangle, first_triangle + lane));
            writer->count -= (sc_lane_mask)stamp == 0;
        }
    }
}

/* Testing blocks */

/* A small triangle fits this many blocks each way, and its edges' gradients fit 16 bits. */
#define SMALL_BLOCKS 8

typedef uint32_t span_of_blocks __attribute__((ext_vector_type(SMALL_BLOCKS)));

/* What the tests of blocks read, with a triangle in each lane. */
struct block_edges {
    const struct sc_edges *edges;
    union sc_row gradients[3];                  /* dx and dy as a pair, if they fit. */
    union sc_row to_samples[3][SC_MAX_SAMPLES]; /* From a pixel's centre. */
};

SC_INLINE void find_block_edges(struct block_edges *result, const struct sc_triangle_group *group,
                                const struct sc_sample_pattern *pattern, uint32_t samples)
{
    result->edges = group->edges;
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &group->edges[i];
        sc_i32x16 fraction = edge->fraction.i >> (SC_SUBPIXEL_BITS - SC_SAMPLE_GRID_BITS);

        result->gradients[i].u = (sc_u32x16)sc_pair(edge->dx.u, edge->dy.u);
        for (uint32_t sample = 0; samples > 1 && sample < samples; sample++) {
            sc_i32x16 sum = fraction + edge->dx.i * (int32_t)pattern->x[sample] +
                            edge->dy.i * (int32_t)pattern->y[sample];

            result->to_samples[i][sample].i = sum >> SC_SAMPLE_GRID_BITS;
        }
    }
}

SC_INLINE sc_lane_mask inside_all(sc_u32x16 a, sc_u32x16 b, sc_u32x16 c)
{
    return ~sc_mask_of((sc_i32x16)(a | b | c) < 0);
}

SC_INLINE sc_lane_mask add_samples(struct stamp_writer *writer, sc_sample_masks masks)
{
    masks &= writer->enabled_samples;
    writer->queue->samples[writer->count] = (struct sc_stamp_samples){masks, masks};
    return sc_any_sample(masks);
}

/* `values` are the edge functions at the centres of the block's pixels. */
SC_INLINE sc_half_masks cover_half(const struct block_edges *edges, size_t lane,
                                   const sc_u32x16 values[3], uint32_t first, uint32_t samples)
{
    sc_half_masks masks = 0;

#pragma unroll
    for (uint32_t i = 0; i < SC_HALF_SAMPLES; i++) {
        if (first + i == samples)
            break;
        masks[i] = inside_all(values[0] + lane_of(&edges->to_samples[0][first + i], lane),
                              values[1] + lane_of(&edges->to_samples[1][first + i], lane),
                              values[2] + lane_of(&edges->to_samples[2][first + i], lane));
    }
    return masks;
}

SC_INLINE sc_sample_masks cover_samples(const struct block_edges *edges, size_t lane,
                                        const sc_u32x16 values[3], uint32_t samples)
{
    sc_sample_masks masks = 0;

    masks.lo = cover_half(edges, lane, values, 0, samples);
    if (SC_UNLIKELY(samples > SC_HALF_SAMPLES))
        masks.hi = cover_half(edges, lane, values, SC_HALF_SAMPLES, SC_MAX_SAMPLES);
    return masks;
}

/* A candidate is the middle of a stamp: its quad, and above that its triangle. */
SC_INLINE void cover_block(struct stamp_writer *writer, const struct block_edges *edges,
                           uint64_t candidate, bool small, uint32_t samples)
{
    /* `pixels` has x in the low half of each lane and y in the high half. */
    static const union sc_row columns = {.i = SC_LANE_INDEX * SC_BLOCK_SIZE};
    static const union sc_row rows = {.i = SC_LANE_INDEX * (SC_BLOCK_SIZE << 16)};
    size_t block = candidate / 4 % SC_TILE_BLOCKS, lane = (candidate >> 16) % SC_LANES;
    sc_u32x16 pixels = (sc_u32x16)(SC_LANE_X | SC_LANE_Y << 16) +
                       lane_of(&columns, block % SC_BLOCKS_ACROSS) +
                       lane_of(&rows, block / SC_BLOCKS_ACROSS);
    sc_lane_mask mask = writer->scissor[block];
    sc_u32x16 values[3];

#pragma unroll
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &edges->edges[i];

        values[i] = small ? (sc_u32x16)sc_dot_pairs(lane_of(&edges->gradients[i], lane), pixels)
                          : lane_of(&edge->dx, lane) * (pixels & UINT16_MAX) +
                                lane_of(&edge->dy, lane) * (pixels >> 16);
        values[i] += lane_of(&edge->origin, lane);
    }
    if (samples > 1)
        mask = add_samples(writer, cover_samples(edges, lane, values, samples) & mask);
    else
        mask &= inside_all(values[0], values[1], values[2]);
    add_stamp(writer, SC_STAMP_FIELD(quad, candidate) | mask);
}

/* Spans of blocks */

/* Far more than the rounding error of where an edge crosses a row, in blocks. */
#define CROSSING_MARGIN 0x1p-10f

/* An edge, as the test of one point of each block in a row. */
struct row_edge {
    sc_i32x16 value;        /* In the row's first block. */
    sc_i32x16 bounds_right; /* Otherwise the edge is to the left of the triangle. */
    sc_f32x16 to_crossing;  /* Times `value`, the column where the edge crosses the row. */
};

/* The point is the one furthest inside the edge, or for `whole` the one furthest outside. */
SC_INLINE struct row_edge find_row_edge(sc_i32x16 dx, sc_i32x16 dy, sc_i32x16 origin, sc_i32x16 row,
                                        bool whole, bool multisampled)
{
    sc_i32x16 rise = SC_VECTOR_MAX(dx, (sc_i32x16)0) + SC_VECTOR_MAX(dy, (sc_i32x16)0);
    sc_i32x16 fall = dx + dy - rise;
    sc_i32x16 to_sample = multisampled ? ((rise - fall) >> 1) + 1 : (sc_i32x16)0;
    sc_i32x16 to_point =
        whole ? (SC_BLOCK_SIZE - 1) * fall - to_sample : (SC_BLOCK_SIZE - 1) * rise + to_sample;

    /* A level edge acts as one that is nearly so: it crosses far off to one side. */
    return (struct row_edge){
        .value = (sc_i32x16)((sc_u32x16)origin + (sc_u32x16)dy * (sc_u32x16)row * SC_BLOCK_SIZE +
                             (sc_u32x16)to_point),
        .bounds_right = dx < 0,
        .to_crossing =
            (-1.0f / SC_BLOCK_SIZE) / (dx == 0 ? (sc_f32x16)CROSSING_MARGIN : sc_to_float(dx)),
    };
}

/* Columns of blocks, the end excluded. */
struct spans {
    sc_i32x16 first, end;
};

/* The blocks from `left` to `right` that pass the tests. `margin` widens or narrows the result. */
SC_INLINE struct spans find_spans(const struct row_edge edges[3], sc_f32x16 left, sc_f32x16 right,
                                  float margin)
{
#pragma unroll
    for (int i = 0; i < 3; i++) {
        sc_f32x16 crossing = sc_to_float(edges[i].value) * edges[i].to_crossing;

        left = edges[i].bounds_right ? left : sc_max(crossing - margin, left);
        right = edges[i].bounds_right ? sc_min(crossing + margin, right) : right;
    }

    /* Conversion rounds towards zero, so both are counted from just outside the tile. */
    const int32_t across = SC_BLOCKS_ACROSS;
    sc_i32x16 first = across - SC_CONVERT(sc_max((float)across - left, 0.0f), sc_i32x16);
    sc_i32x16 end = SC_CONVERT(sc_max(right + 1, 0.0f), sc_i32x16);

    return (struct spans){first, SC_VECTOR_MAX(first, end)};
}

/* Small triangles */

struct small_spans {
    union sc_row candidates[SMALL_BLOCKS], lengths[SMALL_BLOCKS]; /* By row; the first of each. */
    uint32_t row_count;
};

SC_INLINE sc_lane_mask find_small(const struct sc_triangle_group *group)
{
    sc_i32x16 columns = (group->right.i >> SC_BLOCK_BITS) - (group->left.i >> SC_BLOCK_BITS);
    sc_i32x16 rows = (group->bottom.i >> SC_BLOCK_BITS) - (group->top.i >> SC_BLOCK_BITS);
    sc_i32x16 size = SC_VECTOR_MAX(group->max_x - group->min_x, group->max_y - group->min_y);

    return sc_mask_of(((columns | rows) < SMALL_BLOCKS) & (size <= INT16_MAX));
}

SC_INLINE void find_small_spans(struct small_spans *spans, const struct sc_triangle_group *group,
                                uint32_t first_triangle, sc_lane_mask lanes, bool multisampled)
{
    sc_i32x16 row = group->top.i >> SC_BLOCK_BITS, last_row = group->bottom.i >> SC_BLOCK_BITS;
    sc_f32x16 left = sc_to_float(group->left.i >> SC_BLOCK_BITS);
    sc_f32x16 right = sc_to_float(group->right.i >> SC_BLOCK_BITS);
    sc_i32x16 triangles = (SC_LANE_INDEX + (int32_t)first_triangle) << 16;
    struct row_edge edges[3];

#pragma unroll
    for (int i = 0; i < 3; i++)
        edges[i] = find_row_edge(group->edges[i].dx.i, group->edges[i].dy.i,
                                 group->edges[i].origin.i, row, false, multisampled);
    spans->row_count = 1 + __builtin_reduce_max(sc_condition_of(lanes) & (last_row - row));
    for (uint32_t i = 0; i < spans->row_count; i++, row += 1) {
        struct spans touched = find_spans(edges, left, right, CROSSING_MARGIN);

        spans->candidates[i].i = triangles + row * QUADS_ACROSS + touched.first * 4;
        spans->lengths[i].i = (touched.end - touched.first) & (row <= last_row);
#pragma unroll
        for (int edge = 0; edge < 3; edge++)
            edges[edge].value =
                (sc_i32x16)((sc_u32x16)edges[edge].value + group->edges[edge].dy.u * SC_BLOCK_SIZE);
    }
}

/* Takes small triangles from the front of `lanes`, and returns the rest. */
SC_INLINE uint32_t cover_small(struct stamp_writer *writer, const struct block_edges *edges,
                               const struct small_spans *spans, uint32_t lanes, uint32_t small,
                               uint32_t limit, uint32_t samples)
{
    uint32_t candidates[(SC_LANES * SMALL_BLOCKS + 1) * SMALL_BLOCKS];
    size_t count = 0, room = limit - writer->count, row_count = spans->row_count;

    for (; lanes & -lanes & small && count < room; lanes &= lanes - 1) {
        size_t lane = __builtin_ctz(lanes);

#pragma nounroll
        for (size_t row = 0; row < row_count; row++) {
            span_of_blocks span = lane_of(&spans->candidates[row], lane) +
                                  (span_of_blocks){0, 4, 8, 12, 16, 20, 24, 28};

            memcpy(&candidates[count], &span, sizeof(span));
            count += lane_of(&spans->lengths[row], lane);
        }
    }
    for (size_t i = 0; i < count; i++)
        cover_block(writer, edges, candidates[i], true, samples);
    return lanes;
}

/* Large triangles */

/* Blocks of one row that are inside the triangle and touch the scissor. */
SC_INLINE void cover_whole_blocks(struct stamp_writer *writer, uint64_t candidate, size_t count,
                                  bool multisampled)
{
    const sc_lane_mask *scissor = &writer->scissor[candidate / 4 % SC_TILE_BLOCKS];
    uint64_t first = SC_STAMP_FIELD(quad, candidate);

    if (multisampled) {
        for (size_t i = 0; i < count; i++)
            add_stamp(writer, (first + SC_STAMP_FIELD(quad, 4 * i)) |
                                  add_samples(writer, (sc_sample_masks)scissor[i]));
        return;
    }

    sc_u16x16 masks;

    memcpy(&masks, scissor, sizeof(masks));

    sc_u64x16 stamps = (first + SC_CONVERT(SC_LANE_INDEX * SC_STAMP_FIELD(quad, 4), sc_u64x16)) |
                       SC_CONVERT(masks, sc_u64x16);

    memcpy(&writer->queue->stamps[writer->count], &stamps, sizeof(stamps));
    writer->count += count;
}

SC_INLINE struct spans find_large_spans(const struct sc_triangle_group *group, size_t lane,
                                        bool whole, bool multisampled)
{
    struct row_edge edges[3];

#pragma unroll
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &group->edges[i];

        edges[i] = find_row_edge(
            (int32_t)lane_of(&edge->dx, lane), (int32_t)lane_of(&edge->dy, lane),
            (int32_t)lane_of(&edge->origin, lane), SC_LANE_INDEX, whole, multisampled);
    }
    return find_spans(edges, (float)(lane_of(&group->left, lane) >> SC_BLOCK_BITS),
                      (float)(lane_of(&group->right, lane) >> SC_BLOCK_BITS),
                      whole ? -CROSSING_MARGIN : CROSSING_MARGIN);
}

SC_INLINE void cover_large(struct stamp_writer *writer, const struct block_edges *edges,
                           const struct sc_triangle_group *group, size_t lane, uint32_t samples)
{
    struct spans touched = find_large_spans(group, lane, false, samples > 1);
    struct spans whole = find_large_spans(group, lane, true, samples > 1);
    sc_i32x16 none_whole = whole.first == whole.end;
    sc_i32x16 row_start =
        (int32_t)((writer->queue->setup_count + lane) << 16) + SC_LANE_INDEX * QUADS_ACROSS;
    /* A row is crossed blocks, whole ones, and crossed ones again. These are where they begin. */
    const union sc_row starts[4] = {
        {.i = row_start + 4 * touched.first},
        {.i = row_start + 4 * (none_whole ? touched.end : whole.first)},
        {.i = row_start + 4 * (none_whole ? touched.end : whole.end)},
        {.i = row_start + 4 * touched.end},
    };
    uint32_t crossed[SC_TILE_BLOCKS + SC_LANES];
    size_t count = 0;

    for (size_t row = lane_of(&group->top, lane) >> SC_BLOCK_BITS;
         row <= lane_of(&group->bottom, lane) >> SC_BLOCK_BITS; row++) {
        for (int side = 0; side < 4; side += 2) {
            sc_store(&crossed[count], lane_of(&starts[side], row) + (sc_u32x16)SC_LANE_INDEX * 4);
            count += (lane_of(&starts[side + 1], row) - lane_of(&starts[side], row)) / 4;
        }
        cover_whole_blocks(writer, lane_of(&starts[1], row),
                           (lane_of(&starts[2], row) - lane_of(&starts[1], row)) / 4, samples > 1);
    }
    for (size_t i = 0; i < count; i++)
        cover_block(writer, edges, crossed[i], false, samples);
}

/* Points */

/* The lanes of a block that lie between two of the tile's columns, or rows. */
SC_INLINE uint32_t lanes_between(uint32_t first, uint32_t last, uint32_t block, bool across)
{
    static const uint16_t from[2][SC_BLOCK_SIZE + 1] = {{0xffff, 0xffcc, 0xff00, 0xcc00},
                                                        {0xffff, 0xfafa, 0xf0f0, 0xa0a0}};
    uint32_t start = block * SC_BLOCK_SIZE;

    return from[across][SC_MAX(first, start) - start] &
           ~from[across][SC_MIN(last - start + 1, SC_BLOCK_SIZE)];
}

/* The bounds are within the scissor already. Returns the lanes that are left. */
static sc_lane_mask cover_boxes(struct stamp_writer *writer, const struct sc_triangle_group *group,
                                uint32_t lanes, uint32_t limit)
{
    for (; lanes && writer->count < limit; lanes &= lanes - 1) {
        size_t lane = __builtin_ctz(lanes);
        uint32_t left = lane_of(&group->left, lane), right = lane_of(&group->right, lane),
                 top = lane_of(&group->top, lane), bottom = lane_of(&group->bottom, lane);
        uint64_t triangle = SC_STAMP_FIELD(triangle, (uint64_t)writer->queue->setup_count + lane);

        for (uint32_t row = top / SC_BLOCK_SIZE; row <= bottom / SC_BLOCK_SIZE; row++) {
            uint32_t of_row = lanes_between(top, bottom, row, false);

            for (uint32_t column = left / SC_BLOCK_SIZE; column <= right / SC_BLOCK_SIZE; column++)
                add_stamp(writer, triangle | SC_STAMP_FIELD(quad, row * QUADS_ACROSS + column * 4) |
                                      (of_row & lanes_between(left, right, column, true)));
        }
    }
    return lanes;
}

/* Conservative rasterization */

static sc_lane_mask cover_outlines(struct stamp_writer *writer, struct sc_tile *tile,
                                   uint32_t lanes, uint32_t limit)
{
    for (; lanes && writer->count < limit; lanes &= lanes - 1)
        writer->count += sc_cover_outline(tile, writer->queue->setup_count + __builtin_ctz(lanes),
                                          &writer->queue->stamps[writer->count]);
    return lanes;
}

/* Choosing the way */

SC_INLINE sc_lane_mask cover_by_blocks(struct stamp_writer *writer,
                                       const struct sc_triangle_group *group, uint32_t lanes,
                                       uint32_t limit, uint32_t samples)
{
    sc_lane_mask small = lanes & find_small(group);
    struct block_edges edges;
    struct small_spans spans;

    find_block_edges(&edges, group, writer->pattern, samples);
    if (small)
        find_small_spans(&spans, group, writer->queue->setup_count, small, samples > 1);
    while (lanes && writer->count < limit) {
        if (lanes & -lanes & small) {
            lanes = cover_small(writer, &edges, &spans, lanes, small, limit, samples);
        } else {
            cover_large(writer, &edges, group, __builtin_ctz(lanes), samples);
            lanes &= lanes - 1;
        }
    }
    return lanes;
}

SC_INLINE bool are_tiny(const struct sc_triangle_group *group, sc_lane_mask lanes)
{
    sc_i32x16 size = (group->right.i - group->left.i) | (group->bottom.i - group->top.i);

    return !(lanes & sc_mask_of(size >= SC_BLOCK_SIZE));
}

sc_lane_mask sc_cover_triangles(struct sc_tile *tile, const struct sc_raster_draw *draw,
                                const struct sc_triangle_group *group, sc_lane_mask lanes,
                                uint32_t limit)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct stamp_writer writer = {
        .queue = queue,
        .scissor = tile->scissor.masks,
        .count = queue->stamp_count,
        .samples = draw->state->samples,
        .pattern = &draw->state->pattern,
        .enabled_samples = draw->state->enabled_samples,
    };
    sc_lane_mask left = 0;

    /* The compiler takes the commonest count as a constant. */
    if (SC_SPECIALIZES && sc_draw_covers_samples(draw) && writer.samples == 4)
        left = cover_by_blocks(&writer, group, lanes, limit, 4);
    else if (sc_draw_covers_samples(draw))
        left = cover_by_blocks(&writer, group, lanes, limit, writer.samples);
    else if (draw->flags & SC_RASTER_BOXES)
        left = cover_boxes(&writer, group, lanes, limit);
    else if (draw->flags & SC_RASTER_OUTLINED)
        left = cover_outlines(&writer, tile, lanes, limit);
    else if (are_tiny(group, lanes))
        cover_tiny(&writer, group, lanes);
    else
        left = cover_by_blocks(&writer, group, lanes, limit, 1);

    if (writer.samples > 1 && !sc_draw_covers_samples(draw)) {
        for (size_t i = queue->stamp_count; i < writer.count; i++) {
            sc_sample_masks masks = writer.enabled_samples & queue->stamps[i].mask;

            queue->samples[i] = (struct sc_stamp_samples){masks, masks};
        }
    }
    queue->stamp_count = writer.count;
    return left;
}
