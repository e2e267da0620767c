/*
 * Tiny triangles are covered 16 at a time, with a triangle in each lane. Others are cut into cells
 * of 4x4 blocks, and one vector finds the blocks that a triangle touches in a cell. The touched
 * blocks of many cells then go through one loop, whose length is far easier to predict than each
 * triangle's. Both ways evaluate the same integers.
 */
#include "raster/coverage.h"

#define QUADS_ACROSS (4 * SC_BLOCKS_ACROSS) /* From a block to the one below it. */

/* Read from memory, which a broadcast does for free. */
SC_INLINE uint32_t lane_of(const union sc_row *row, size_t lane)
{
    return ((const uint32_t *)row)[lane];
}

/* Where stamps go. A stamp is always written and then counted or not, which needs no branch. */
struct stamp_writer {
    struct sc_stamp_queue *queue;
    const sc_lane_mask *scissor;
    size_t count;
    uint32_t samples;
    sc_sample_masks enabled_samples;
};

SC_INLINE void add_stamp(struct stamp_writer *writer, uint64_t stamp)
{
    memcpy(&writer->queue->stamps[writer->count], &stamp, sizeof(stamp));
    writer->count += (sc_lane_mask)stamp != 0;
}

/* Tiny triangles: those that fit a window the size of a block */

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

/* A window touches up to four blocks. This gives the mask and the quad of each stamp. */
static void cover_windows(const struct sc_group *group, union sc_row stamps[4])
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

SC_INLINE void cover_tiny(struct stamp_writer *writer, const struct sc_group *group,
                          sc_lane_mask lanes)
{
    uint64_t first_triangle = writer->queue->setup_count;
    union sc_row stamps[4];

    cover_windows(group, stamps);
    SC_FOR_EACH_BIT (lane, lanes) {
#pragma unroll
        for (int i = 0; i < 4; i++)
            add_stamp(writer,
                      lane_of(&stamps[i], lane) | SC_STAMP_FIELD(triangle, first_triangle + lane));
    }
}

/* Cells */

#define CELL_BLOCKS 4
#define CELL_X (SC_LANE_INDEX % CELL_BLOCKS)
#define CELL_Y (SC_LANE_INDEX / CELL_BLOCKS)
/* A waiting block is one byte: the number of its cell, and its lane in the cell. */
#define WAITING_CELLS 16
/* A triangle with no more cells than this seldom covers one of them, so that is not checked. */
#define MOST_SMALL_CELLS 4

typedef int8_t sample_bytes __attribute__((ext_vector_type(SC_MAX_SAMPLES)));
typedef int32_t sample_integers __attribute__((ext_vector_type(SC_MAX_SAMPLES)));

/* Edge functions are unsigned from here on, because they may wrap past the tile's border. */
struct cell {
    union sc_row corners[3]; /* At the first pixel of each block. */
    sc_u32x16 steps[3];      /* From the first pixel of a block to each of its pixels. */
    int32_t to_samples[3][SC_MAX_SAMPLES]; /* From a pixel's centre. */
    uint64_t stamp;                        /* Of the first block, with no mask. */
};

struct waiting_cells {
    struct cell cells[WAITING_CELLS];
    uint8_t blocks[WAITING_CELLS * SC_LANES + sizeof(uint64_t)];
};

/* How many of them there are. It is apart from them so that it can stay in registers. */
struct waiting_counts {
    size_t cells, blocks;
};

/* What all cells of a triangle start from, with a triangle in each lane. */
struct cell_grids {
    union sc_row column, row, columns_after, rows_after; /* The first block, and how many follow. */
    struct {
        union sc_row origin;      /* At the first pixel of the first block. */
        union sc_row most, least; /* From the first pixel of a block to anywhere in it. */
    } edges[3];
};

SC_INLINE void find_grids(struct cell_grids *grids, const struct sc_group *group, bool multisampled)
{
    grids->column.u = group->left.u / SC_BLOCK_SIZE;
    grids->row.u = group->top.u / SC_BLOCK_SIZE;
    grids->columns_after.u = group->right.u / SC_BLOCK_SIZE - grids->column.u;
    grids->rows_after.u = group->bottom.u / SC_BLOCK_SIZE - grids->row.u;
#pragma unroll
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &group->edges[i];
        sc_i32x16 rise =
            SC_VECTOR_MAX(edge->dx.i, (sc_i32x16)0) + SC_VECTOR_MAX(edge->dy.i, (sc_i32x16)0);
        sc_i32x16 fall = edge->dx.i + edge->dy.i - rise;
        sc_i32x16 to_sample = multisampled ? ((rise - fall) >> 1) + 1 : (sc_i32x16)0;

        grids->edges[i].origin.u =
            edge->origin.u +
            (edge->dx.u * grids->column.u + edge->dy.u * grids->row.u) * SC_BLOCK_SIZE;
        grids->edges[i].most.i = (SC_BLOCK_SIZE - 1) * rise + to_sample;
        grids->edges[i].least.i = (SC_BLOCK_SIZE - 1) * fall - to_sample;
    }
}

SC_INLINE sc_lane_mask inside_all(const sc_u32x16 values[3], uint32_t a, uint32_t b, uint32_t c)
{
    return ~sc_mask_of((sc_i32x16)((values[0] + a) | (values[1] + b) | (values[2] + c)) < 0);
}

SC_INLINE sc_lane_mask add_samples(struct stamp_writer *writer, sc_sample_masks masks)
{
    masks &= writer->enabled_samples;
    writer->queue->samples[writer->count] = (struct sc_stamp_samples){masks, masks};
    return sc_any_sample(masks);
}

/* `values` are the edge functions at the centres of the block's pixels. */
SC_INLINE sc_sample_masks cover_samples(const struct cell *cell, const sc_u32x16 values[3],
                                        uint32_t samples)
{
    sc_sample_masks masks = 0;

#pragma unroll
    for (uint32_t i = 0; i < SC_MAX_SAMPLES; i++) {
        if (i == 4 && samples <= 4)
            break;
        masks[i] = inside_all(values, cell->to_samples[0][i], cell->to_samples[1][i],
                              cell->to_samples[2][i]);
    }
    return masks;
}

SC_INLINE uint64_t stamp_in_cell(uint64_t first, size_t lane)
{
    static const union sc_row steps = {.i = CELL_Y * SC_STAMP_FIELD(quad, QUADS_ACROSS) +
                                            CELL_X * SC_STAMP_FIELD(quad, 4)};

    return first + lane_of(&steps, lane);
}

SC_INLINE sc_lane_mask scissor_of(const struct stamp_writer *writer, uint64_t stamp)
{
    return writer->scissor[(uint32_t)stamp / SC_STAMP_FIELD(quad, 4)];
}

SC_INLINE void cover_waiting(struct stamp_writer *writer, const struct waiting_cells *waiting,
                             struct waiting_counts *counts, bool multisampled)
{
    for (size_t i = 0; i < counts->blocks; i++) {
        const struct cell *cell = &waiting->cells[waiting->blocks[i] / SC_LANES];
        size_t lane = waiting->blocks[i] % SC_LANES;
        uint64_t stamp = stamp_in_cell(cell->stamp, lane);
        sc_lane_mask mask = scissor_of(writer, stamp);
        sc_u32x16 values[3];

#pragma unroll
        for (int edge = 0; edge < 3; edge++)
            values[edge] = cell->steps[edge] + lane_of(&cell->corners[edge], lane);
        if (multisampled)
            mask = add_samples(writer, cover_samples(cell, values, writer->samples) & mask);
        else
            mask &= inside_all(values, 0, 0, 0);
        add_stamp(writer, stamp | mask);
    }
    *counts = (struct waiting_counts){0};
}

/* A cell whose blocks are all inside the triangle and touch the scissor. */
SC_INLINE void cover_whole_cell(struct stamp_writer *writer, uint64_t first, bool multisampled)
{
    typedef uint64_t row_of_stamps __attribute__((ext_vector_type(CELL_BLOCKS)));
    typedef uint16_t row_of_masks __attribute__((ext_vector_type(CELL_BLOCKS)));

    for (size_t lane = 0; multisampled && lane < SC_LANES; lane++) {
        uint64_t stamp = stamp_in_cell(first, lane);

        add_stamp(writer, stamp | add_samples(writer, (sc_sample_masks)scissor_of(writer, stamp)));
    }
#pragma unroll
    for (size_t row = 0; !multisampled && row < CELL_BLOCKS; row++) {
        const sc_lane_mask *scissor = &writer->scissor[(uint32_t)first / SC_STAMP_FIELD(quad, 4)];
        row_of_stamps stamps =
            first + SC_STAMP_FIELD(quad, ((row_of_stamps){0, 4, 8, 12} + row * QUADS_ACROSS));
        row_of_masks masks;

        memcpy(&masks, &scissor[row * SC_BLOCKS_ACROSS], sizeof(masks));
        stamps |= SC_CONVERT(masks, row_of_stamps);
        memcpy(&writer->queue->stamps[writer->count], &stamps, sizeof(stamps));
        writer->count += CELL_BLOCKS;
    }
}

/* Lists the lanes of the last cell, four at a time and without a branch. */
SC_INLINE void add_waiting_blocks(struct waiting_cells *waiting, struct waiting_counts *counts,
                                  uint32_t lanes)
{
#pragma unroll
    for (uint32_t first = 0; first < SC_LANES; first += 4) {
        const struct sc_nibble *set = sc_nibble(lanes >> first);
        uint32_t blocks = set->bits + (counts->cells * SC_LANES + first) * 0x01010101;

        memcpy(&waiting->blocks[counts->blocks], &blocks, sizeof(blocks));
        counts->blocks += set->count;
    }
    counts->cells++;
}

SC_INLINE sample_integers widen_positions(const int8_t positions[SC_MAX_SAMPLES])
{
    sample_bytes narrow;

    memcpy(&narrow, positions, sizeof(narrow));
    return SC_CONVERT(narrow, sample_integers);
}

/* The parts of a cell that are the same all over its triangle. */
SC_INLINE void find_steps(struct cell *cell, const struct sc_group *group, size_t lane,
                          uint32_t samples, bool multisampled)
{
#pragma unroll
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &group->edges[i];
        int32_t dx = lane_of(&edge->dx, lane), dy = lane_of(&edge->dy, lane);

        cell->steps[i] = (sc_u32x16)(dx * SC_LANE_X + dy * SC_LANE_Y);
        if (multisampled) {
            const struct sc_sample_pattern *pattern = sc_sample_pattern(samples);
            int32_t fraction =
                lane_of(&edge->fraction, lane) >> (SC_SUBPIXEL_BITS - SC_SAMPLE_GRID_BITS);
            sample_integers sums =
                fraction + dx * widen_positions(pattern->x) + dy * widen_positions(pattern->y);

            sums >>= SC_SAMPLE_GRID_BITS;
            memcpy(cell->to_samples[i], &sums, sizeof(sums));
        }
    }
}

/* One triangle, on its way to being cells. */
struct cutter {
    const struct sc_group *group;
    const struct cell_grids *grids;
    struct waiting_cells *waiting;
    struct waiting_counts counts;
    size_t lane;
    bool multisampled;
};

/* `column` and `row` count blocks from the triangle's first. */
SC_INLINE void cut_cell(struct stamp_writer *writer, struct cutter *cutter, uint32_t column,
                        uint32_t row, bool may_be_whole)
{
    const struct cell_grids *grids = cutter->grids;
    const size_t lane = cutter->lane;
    struct cell *cell = &cutter->waiting->cells[cutter->counts.cells];
    sc_u32x16 x = (sc_u32x16)CELL_X + column, y = (sc_u32x16)CELL_Y + row;
    sc_u32x16 corners[3];
    uint32_t most[3], least[3];

#pragma unroll
    for (int i = 0; i < 3; i++) {
        const struct sc_edges *edge = &cutter->group->edges[i];

        corners[i] = lane_of(&grids->edges[i].origin, lane) +
                     lane_of(&edge->dx, lane) * (x * SC_BLOCK_SIZE) +
                     lane_of(&edge->dy, lane) * (y * SC_BLOCK_SIZE);
        most[i] = lane_of(&grids->edges[i].most, lane);
        least[i] = lane_of(&grids->edges[i].least, lane);
    }

    sc_i32x16 past_the_end = (sc_i32x16)((lane_of(&grids->columns_after, lane) - x) |
                                         (lane_of(&grids->rows_after, lane) - y));
    sc_lane_mask touched =
        inside_all(corners, most[0], most[1], most[2]) & ~sc_mask_of(past_the_end < 0);
    uint64_t quad = (lane_of(&grids->row, lane) + row) * QUADS_ACROSS +
                    (lane_of(&grids->column, lane) + column) * 4;
    uint64_t stamp =
        SC_STAMP_FIELD(quad, quad) | SC_STAMP_FIELD(triangle, writer->queue->setup_count + lane);

    if (may_be_whole && touched == SC_ALL_LANES &&
        inside_all(corners, least[0], least[1], least[2]) == SC_ALL_LANES) {
        cover_whole_cell(writer, stamp, cutter->multisampled);
        return;
    }
    cell->stamp = stamp;
    for (int i = 0; i < 3; i++)
        cell->corners[i].u = corners[i];
    find_steps(cell, cutter->group, lane, writer->samples, cutter->multisampled);
    add_waiting_blocks(cutter->waiting, &cutter->counts, touched);
}

SC_INLINE sc_lane_mask cover_cells(struct stamp_writer *writer, const struct sc_group *group,
                                   uint32_t lanes, uint32_t limit, bool multisampled)
{
    struct waiting_cells waiting;
    struct cell_grids grids;
    struct cutter cutter = {
        .group = group, .grids = &grids, .waiting = &waiting, .multisampled = multisampled};

    find_grids(&grids, group, multisampled);
    while (lanes && writer->count < limit) {
        do {
            cutter.lane = __builtin_ctz(lanes);

            uint32_t columns_after = lane_of(&grids.columns_after, cutter.lane);
            uint32_t rows_after = lane_of(&grids.rows_after, cutter.lane);
            uint32_t cells = (columns_after / CELL_BLOCKS + 1) * (rows_after / CELL_BLOCKS + 1);
            bool large = cells > MOST_SMALL_CELLS;

            /* Whole cells don't wait, so they must not overtake an earlier triangle. */
            if (cutter.counts.cells && (large || cutter.counts.cells + cells > WAITING_CELLS))
                break;
            for (uint32_t column = 0, row = 0; cells; cells--) {
                cut_cell(writer, &cutter, column, row, large);
                column += CELL_BLOCKS;
                row += column > columns_after ? CELL_BLOCKS : 0;
                column = column > columns_after ? 0 : column;
            }
            lanes &= lanes - 1;
        } while (lanes && writer->count + cutter.counts.blocks < limit);
        cover_waiting(writer, &waiting, &cutter.counts, multisampled);
    }
    return lanes;
}

SC_INLINE bool are_tiny(const struct sc_group *group, sc_lane_mask lanes)
{
    sc_i32x16 size = (group->right.i - group->left.i) | (group->bottom.i - group->top.i);

    return !(lanes & sc_mask_of(size >= SC_BLOCK_SIZE));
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
    sc_lane_mask left = 0;

    if (sc_draw_covers_samples(draw))
        left = cover_cells(&writer, group, lanes, limit, true);
    else if (are_tiny(group, lanes))
        cover_tiny(&writer, group, lanes);
    else
        left = cover_cells(&writer, group, lanes, limit, false);

    if (writer.samples > 1 && !sc_draw_covers_samples(draw)) {
        for (size_t i = queue->stamp_count; i < writer.count; i++) {
            sc_sample_masks masks = writer.enabled_samples & queue->stamps[i].mask;

            queue->samples[i] = (struct sc_stamp_samples){masks, masks};
        }
    }
    queue->stamp_count = writer.count;
    return left;
}
