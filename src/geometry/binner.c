/*
 * A counting sort: count the triangles of each tile, sum the counts, then place the triangles.
 * Neighbours in a mesh mostly lie in the same tiles, so each run of them is handled as one.
 */
#include "geometry/binner.h"

#include <float.h>

#include "base/vector.h"

#define TILE_SUBPIXELS (SC_TILE_SIZE << SC_SUBPIXEL_BITS)

/* A triangle whose box has more tiles than this each way is listed only where its edges reach. */
#define MAX_UNTRIMMED_SIDE 2

struct column_range {
    int32_t first, last;
};

/* The columns of tile row `row` that a triangle may touch. */
static struct column_range trim_columns(const struct sc_triangle *triangle, struct sc_tile_box box,
                                        uint32_t row)
{
    /* Far more than the rounding error of coordinates inside the guard band. */
    const float margin = 16;
    float top = (float)row * TILE_SUBPIXELS, bottom = top + TILE_SUBPIXELS;
    float left = FLT_MAX, right = -FLT_MAX;

    if (triangle->draw->flags & SC_RASTER_BOXES)
        return (struct column_range){box.first_column, box.last_column};
    for (int edge = 0; edge < 3; edge++) {
        const struct sc_raster_vertex *a = triangle->vertices[edge];
        const struct sc_raster_vertex *b = triangle->vertices[edge == 2 ? 0 : edge + 1];
        float from = SC_MAX((float)SC_MIN(a->y, b->y), top);
        float to = SC_MIN((float)SC_MAX(a->y, b->y), bottom);

        /* The ends of a level edge are ends of the other two. */
        if (from > to || a->y == b->y)
            continue;

        float slope = (float)(b->x - a->x) / (float)(b->y - a->y);
        float x0 = (float)a->x + (from - (float)a->y) * slope;
        float x1 = (float)a->x + (to - (float)a->y) * slope;
        left = SC_MIN(left, SC_MIN(x0, x1));
        right = SC_MAX(right, SC_MAX(x0, x1));
    }
    if (left > right)
        return (struct column_range){1, 0};
    return (struct column_range){
        SC_MAX((int32_t)((left - margin) / TILE_SUBPIXELS), box.first_column),
        SC_MIN((int32_t)((right + margin) / TILE_SUBPIXELS), box.last_column)};
}

/* Triangles from starts[i] up to starts[i + 1] have the same box. */
struct runs {
    uint32_t count;
    uint16_t starts[SC_BINNER_CAPACITY + 1];
};

static void find_runs(const struct sc_binner *binner, struct runs *runs)
{
    uint32_t count = 1;

    runs->starts[0] = 0;
    for (uint32_t first = 1; first < binner->count; first += SC_LANES) {
        sc_i32x16 differs = sc_load(&binner->boxes[first]) != sc_load(&binner->boxes[first - 1]);
        sc_i32x16 exists = SC_LANE_INDEX < (int32_t)(binner->count - first);

        SC_FOR_EACH_BIT (lane, sc_mask_of(differs & exists))
            runs->starts[count++] = first + lane;
    }
    runs->starts[count] = binner->count;
    runs->count = count;
}

/* Where each tile's next index goes. Without `indices`, the cursors only count. */
struct cursors {
    uint32_t *of_tiles;
    uint32_t origin, columns;
    uint16_t *indices;
};

SC_INLINE void list_in_tiles(const struct cursors *cursors, uint32_t row, struct column_range range,
                             uint32_t first, uint32_t end)
{
#pragma clang loop vectorize(disable) unroll(disable)
    for (int32_t column = range.first; column <= range.last; column++) {
        uint32_t *cursor = &cursors->of_tiles[row * cursors->columns + column - cursors->origin];
        uint32_t at = *cursor;

        *cursor = at + (end - first);
#pragma clang loop vectorize(disable) unroll(disable)
        for (uint32_t i = first; cursors->indices && i < end; i++)
            cursors->indices[at++] = i;
    }
}

SC_INLINE void list_runs(const struct sc_binner *binner, const struct runs *runs,
                         struct cursors cursors)
{
    for (uint32_t run = 0; run < runs->count; run++) {
        uint32_t first = runs->starts[run], end = runs->starts[run + 1];
        struct sc_tile_box box = binner->boxes[first];
        struct column_range whole = {box.first_column, box.last_column};
        bool trim = box.last_column - box.first_column >= MAX_UNTRIMMED_SIDE &&
                    box.last_row - box.first_row >= MAX_UNTRIMMED_SIDE;

        for (uint32_t row = box.first_row; row <= box.last_row; row++) {
            if (SC_LIKELY(!trim))
                list_in_tiles(&cursors, row, whole, first, end);
            for (uint32_t i = first; trim && i < end; i++)
                list_in_tiles(&cursors, row, trim_columns(&binner->triangles[i], box, row), i,
                              i + 1);
        }
    }
}

static struct sc_bin_chunk enclose_runs(const struct sc_binner *binner, const struct runs *runs)
{
    typedef uint8_t box_bytes __attribute__((ext_vector_type(sizeof(struct sc_tile_box))));
    box_bytes low = UINT8_MAX, high = 0;

    for (uint32_t run = 0; run < runs->count; run++) {
        box_bytes box;

        memcpy(&box, &binner->boxes[runs->starts[run]], sizeof(box));
        low = SC_VECTOR_MIN(low, box);
        high = SC_VECTOR_MAX(high, box);
    }
    return (struct sc_bin_chunk){.first_column = low[0],
                                 .first_row = low[1],
                                 .columns = high[2] - low[0] + 1,
                                 .rows = high[3] - low[1] + 1};
}

static void append(struct sc_binner *binner, const struct sc_bin_chunk *chunk)
{
    struct sc_bin_list *link = sc_binner_allocate(binner, sizeof(*link));

    if (link) {
        *link = (struct sc_bin_list){.chunk = *chunk};
        *binner->tail = link;
        binner->tail = &link->next;
    }
}

static void sort_triangles(struct sc_binner *binner)
{
    struct runs runs;

    find_runs(binner, &runs);

    struct sc_bin_chunk chunk = enclose_runs(binner, &runs);
    size_t tile_count = (size_t)chunk.columns * chunk.rows;
    uint32_t *starts = sc_binner_allocate(binner, (tile_count + 1) * sizeof(*starts));
    uint32_t total = 0;

    if (!starts)
        return;

    /* A tile's cursor ends up at the start of the next, so the cursors sit one place late. */
    struct cursors cursors = {starts + 1, chunk.first_row * chunk.columns + chunk.first_column,
                              chunk.columns};
    memset(starts, 0, (tile_count + 1) * sizeof(*starts));
    list_runs(binner, &runs, cursors);
    for (size_t tile = 0; tile < tile_count; tile++) {
        uint32_t count = cursors.of_tiles[tile];

        cursors.of_tiles[tile] = total;
        total += count;
    }

    cursors.indices = total ? sc_binner_allocate(binner, total * sizeof(uint16_t)) : NULL;
    if (!cursors.indices)
        return;
    list_runs(binner, &runs, cursors);

    chunk.starts = starts;
    chunk.indices = cursors.indices;
    chunk.triangles = binner->triangles;
    append(binner, &chunk);
}

void sc_binner_finish_chunk(struct sc_binner *binner)
{
    if (!binner->count)
        return;
    sort_triangles(binner);
    binner->triangles += binner->count;
    binner->capacity -= binner->count;
    binner->count = 0;
}

bool sc_binner_start_block(struct sc_binner *binner)
{
    sc_binner_finish_chunk(binner);
    binner->triangles = sc_binner_allocate(binner, SC_BINNER_CAPACITY * sizeof(struct sc_triangle));
    binner->capacity = binner->triangles ? SC_BINNER_CAPACITY : 0;
    return binner->triangles;
}

void sc_binner_reset(struct sc_binner *binner)
{
    sc_bin_allocator_reset(&binner->allocator);
    binner->out_of_memory = false;
    binner->capacity = 0;
}

void sc_binner_add_clear(struct sc_binner *binner, const struct sc_clear_rectangle *clear)
{
    sc_binner_finish_chunk(binner);
    append(binner, &(struct sc_bin_chunk){.clear = clear});
}
