/*
 * Tiny triangles are covered 16 at a time, with a triangle in each lane. Others go one at a time,
 * in cells of 4x4 blocks: one vector sorts a cell's blocks into outside, inside and crossed by an
 * edge, and only the last kind is tested pixel by pixel. Both ways evaluate the same integers.
 */
#include "raster/coverage.h"

#define CELL_BLOCKS 4

/* With fewer tiny triangles in a group than this, covering them side by side does not pay. */
#define FEWEST_TINY 3

/* A triangle at most one block in size touches at most four. */
struct tiny_stamps {
    union sc_row blocks[4]; /* The first four bytes of each stamp. */
};

/*
 * Each pixel of a window the size of a block has a lane of its own in whichever block it falls, so
 * one mask covers the window, and is then cut where the blocks meet. These are the pixels of the
 * window along one axis, by their place in a block.
 */
struct window_axis {
    sc_i32x16 pixels[SC_BLOCK_SIZE];
    sc_i32x16 in_bounds, in_first_block; /* Lane masks. */
};

SC_INLINE struct window_axis find_window(sc_i32x16 first, sc_i32x16 last, bool across)
{
    struct window_axis axis = {0};

#pragma unroll
    for (int32_t i = 0; i < SC_BLOCK_SIZE; i++) {
        int32_t lanes = across ? sc_column_lanes(i) : sc_row_lanes(i);

        axis.pixels[i] = first + ((i - first) & (SC_BLOCK_SIZE - 1));
        axis.in_bounds |= (axis.pixels[i] <= last) & lanes;
        axis.in_first_block |= ((first & (SC_BLOCK_SIZE - 1)) <= i) & lanes;
    }
    return axis;
}

static void cover_tiny(const struct sc_group *group, struct tiny_stamps *stamps)
{
    const struct sc_edges *edges = group->edges;
    struct window_axis columns = find_window(group->left.i, group->right.i, true);
    struct window_axis rows = find_window(group->top.i, group->bottom.i, false);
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
    sc_u32x16 block =
        group->top.u / SC_BLOCK_SIZE * SC_BLOCKS_ACROSS + group->left.u / SC_BLOCK_SIZE;

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        sc_i32x16 mask = covered & (i & 1 ? ~columns.in_first_block : columns.in_first_block) &
                         (i & 2 ? ~rows.in_first_block : rows.in_first_block);

        stamps->blocks[i].u = (sc_u32x16)mask | (block + i / 2 * SC_BLOCKS_ACROSS + i % 2) << 16;
    }
}

/* Where stamps go. A stamp is always written and then counted or not, which needs no branch. */
struct stamp_writer {
    struct sc_stamp_queue *queue;
    const sc_lane_mask *scissor;
    size_t count;
    uint32_t triangle;
    uint32_t samples;
    sc_sample_masks enabled_samples;
};

SC_INLINE void add_tiny(struct stamp_writer *writer, const struct tiny_stamps *tiny, uint32_t lane)
{
#pragma unroll
    for (int i = 0; i < 4; i++) {
        uint64_t stamp = tiny->blocks[i].u[lane] | (uint64_t)writer->triangle << 32;

        memcpy(&writer->queue->stamps[writer->count], &stamp, sizeof(struct sc_stamp));
        writer->count += (sc_lane_mask)stamp != 0;
    }
}

SC_INLINE void add_pixels(struct stamp_writer *writer, uint32_t block, sc_lane_mask mask)
{
    writer->queue->stamps[writer->count] = (struct sc_stamp){mask, block, writer->triangle};
    writer->count += mask != 0;
}

SC_INLINE void add_samples(struct stamp_writer *writer, uint32_t block, sc_sample_masks masks)
{
    masks &= writer->enabled_samples;
    writer->queue->samples[writer->count] = (struct sc_stamp_samples){masks, masks};
    add_pixels(writer, block, sc_any_sample(masks));
}

typedef int8_t sample_bytes __attribute__((ext_vector_type(SC_MAX_SAMPLES)));
typedef int32_t sample_integers __attribute__((ext_vector_type(SC_MAX_SAMPLES)));

/* One edge of one triangle. Sums are unsigned because they may wrap past the tile's border. */
struct edge {
    sc_u32x16 steps; /* From the first pixel of a block to each of its pixels. */
    uint32_t dx, dy, origin;
    uint32_t most, least;    /* From the first pixel of a block to anywhere in it. */
    sample_integers samples; /* From a pixel's centre to each of its samples. */
};

SC_INLINE sample_integers widen_positions(const int8_t positions[SC_MAX_SAMPLES])
{
    sample_bytes narrow;

    memcpy(&narrow, positions, sizeof(narrow));
    return SC_CONVERT(narrow, sample_integers);
}

SC_INLINE void take_edge(struct edge *edge, const struct sc_edges *edges, uint32_t lane,
                         uint32_t samples, bool multisampled)
{
    int32_t dx = edges->dx.i[lane], dy = edges->dy.i[lane];
    int32_t rise = SC_MAX(dx, 0) + SC_MAX(dy, 0), fall = dx + dy - rise;
    int32_t to_sample = multisampled ? (rise - fall) / 2 + 1 : 0;

    edge->steps = (sc_u32x16)(dx * SC_LANE_X + dy * SC_LANE_Y);
    edge->dx = dx;
    edge->dy = dy;
    edge->origin = edges->origin.u[lane];
    edge->most = (SC_BLOCK_SIZE - 1) * rise + to_sample;
    edge->least = (SC_BLOCK_SIZE - 1) * fall - to_sample;
    if (multisampled) {
        const struct sc_sample_pattern *pattern = sc_sample_pattern(samples);
        int32_t fraction = edges->fraction.i[lane] >> (SC_SUBPIXEL_BITS - SC_SAMPLE_GRID_BITS);

        edge->samples =
            (fraction + dx * widen_positions(pattern->x) + dy * widen_positions(pattern->y)) >>
            SC_SAMPLE_GRID_BITS;
    }
}

SC_INLINE sc_lane_mask inside_all(sc_u32x16 a, sc_u32x16 b, sc_u32x16 c)
{
    return ~sc_mask_of((sc_i32x16)(a | b | c) < 0);
}

/* `values` are the edge functions at the centres of the block's pixels. */
SC_INLINE sc_sample_masks cover_samples(const struct edge edges[3], const sc_u32x16 values[3],
                                        uint32_t samples)
{
    sc_sample_masks masks = 0;

#pragma unroll
    for (uint32_t i = 0; i < SC_MAX_SAMPLES; i++) {
        if (i == 4 && samples <= 4)
            break;
        masks[i] = inside_all(values[0] + (uint32_t)edges[0].samples[i],
                              values[1] + (uint32_t)edges[1].samples[i],
                              values[2] + (uint32_t)edges[2].samples[i]);
    }
    return masks;
}

/* The cell's first block is in `column` and `row`, and `wanted` has a lane for each of its blocks.
 */
SC_INLINE void cover_cell(struct stamp_writer *writer, const struct edge edges[3], uint32_t column,
                          uint32_t row, sc_lane_mask wanted, bool multisampled)
{
    static const uint8_t block_steps[SC_LANES] = {0,  1,  16, 17, 2,  3,  18, 19,
                                                  32, 33, 48, 49, 34, 35, 50, 51};
    uint32_t first_block = row * SC_BLOCKS_ACROSS + column;
    union sc_row corners[3];

#pragma unroll
    for (int i = 0; i < 3; i++) {
        corners[i].u =
            (edges[i].steps + (edges[i].dx * column + edges[i].dy * row)) * SC_BLOCK_SIZE +
            edges[i].origin;
    }

    sc_lane_mask touched =
        wanted & inside_all(corners[0].u + edges[0].most, corners[1].u + edges[1].most,
                            corners[2].u + edges[2].most);
    sc_lane_mask inside =
        touched & inside_all(corners[0].u + edges[0].least, corners[1].u + edges[1].least,
                             corners[2].u + edges[2].least);

    SC_FOR_EACH_BIT (lane, touched & ~inside) {
        uint32_t block = first_block + block_steps[lane];
        sc_u32x16 values[3];

#pragma unroll
        for (int i = 0; i < 3; i++)
            values[i] = edges[i].steps + ((const uint32_t *)&corners[i])[lane];
        if (multisampled)
            add_samples(writer, block,
                        cover_samples(edges, values, writer->samples) & writer->scissor[block]);
        else
            add_pixels(writer, block,
                       inside_all(values[0], values[1], values[2]) & writer->scissor[block]);
    }
    SC_FOR_EACH_BIT (lane, inside) {
        uint32_t block = first_block + block_steps[lane];

        if (multisampled)
            add_samples(writer, block, (sc_sample_masks)writer->scissor[block]);
        else
            add_pixels(writer, block, writer->scissor[block]);
    }
}

SC_INLINE void cover_cells(struct stamp_writer *writer, const struct sc_group *group, uint32_t lane,
                           bool multisampled)
{
    /* The lanes of a cell's first columns and rows, by how many more there are than one. */
    static const sc_lane_mask first_columns[CELL_BLOCKS] = {0x0505, 0x0f0f, 0x5f5f, 0xffff};
    static const sc_lane_mask first_rows[CELL_BLOCKS] = {0x0033, 0x00ff, 0x33ff, 0xffff};
    uint32_t left = group->left.u[lane] / SC_BLOCK_SIZE,
             right = group->right.u[lane] / SC_BLOCK_SIZE;
    uint32_t top = group->top.u[lane] / SC_BLOCK_SIZE,
             bottom = group->bottom.u[lane] / SC_BLOCK_SIZE;
    struct edge edges[3];

#pragma unroll
    for (int i = 0; i < 3; i++)
        take_edge(&edges[i], &group->edges[i], lane, writer->samples, multisampled);
    for (uint32_t row = top; row <= bottom; row += CELL_BLOCKS) {
        for (uint32_t column = left; column <= right; column += CELL_BLOCKS) {
            sc_lane_mask wanted = first_columns[SC_MIN(right - column, CELL_BLOCKS - 1)] &
                                  first_rows[SC_MIN(bottom - row, CELL_BLOCKS - 1)];

            cover_cell(writer, edges, column, row, wanted, multisampled);
        }
    }
}

SC_INLINE sc_lane_mask cover_in_order(struct stamp_writer *writer, const struct sc_group *group,
                                      uint32_t lanes, uint32_t limit, bool multisampled)
{
    uint32_t first_triangle = writer->queue->setup_count, tiny = 0;
    struct tiny_stamps tiny_stamps;

    if (!multisampled) {
        sc_i32x16 size = (group->right.i - group->left.i) | (group->bottom.i - group->top.i);

        tiny = lanes & sc_mask_of(size < SC_BLOCK_SIZE);
        if (__builtin_popcount(tiny) >= FEWEST_TINY)
            cover_tiny(group, &tiny_stamps);
        else
            tiny = 0;
    }
    for (; lanes && writer->count < limit; lanes &= lanes - 1) {
        uint32_t lane = __builtin_ctz(lanes);

        writer->triangle = first_triangle + lane;
        if (tiny >> lane & 1)
            add_tiny(writer, &tiny_stamps, lane);
        else
            cover_cells(writer, group, lane, multisampled);
    }
    return lanes;
}

sc_lane_mask sc_cover_triangles(struct sc_tile *tile, const struct sc_raster_draw *draw,
                                const struct sc_group *group, sc_lane_mask lanes, uint32_t limit)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct stamp_writer writer = {
        .queue = queue,
        .scissor = tile->scissor.masks,
        .count = queue->stamp_count,
        .samples = draw->state->samples,
        .enabled_samples = draw->state->enabled_samples,
    };

    if (sc_draw_covers_samples(draw)) {
        lanes = cover_in_order(&writer, group, lanes, limit, true);
    } else {
        lanes = cover_in_order(&writer, group, lanes, limit, false);
        for (size_t i = queue->stamp_count; writer.samples > 1 && i < writer.count; i++) {
            sc_sample_masks masks = writer.enabled_samples & queue->stamps[i].mask;

            queue->samples[i] = (struct sc_stamp_samples){masks, masks};
        }
    }
    queue->stamp_count = writer.count;
    return lanes;
}
