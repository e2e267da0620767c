/* A counting sort: count the triangles of each tile, sum the counts, then place the triangles. */
#include "geometry/binner.h"

#include <float.h>
#include <string.h>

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

/*
 * Steps the cursor of each tile for each of its triangles. With `indices`, the triangle is written
 * at the cursor first.
 */
SC_INLINE void visit_tiles(const struct sc_binner *binner, const struct sc_bin_chunk *chunk,
                           uint32_t *cursors, uint16_t *indices)
{
    uint32_t count = binner->count, columns = chunk->columns;
    uint32_t origin = chunk->first_row * columns + chunk->first_column;

    for (uint32_t i = 0; i < count; i++) {
        struct sc_tile_box box = binner->boxes[i];

        if (SC_LIKELY(box.first_column == box.last_column && box.first_row == box.last_row)) {
            uint32_t at = cursors[box.first_row * columns + box.first_column - origin]++;

            if (indices)
                indices[at] = i;
            continue;
        }

        bool trim = box.last_column - box.first_column >= MAX_UNTRIMMED_SIDE &&
                    box.last_row - box.first_row >= MAX_UNTRIMMED_SIDE;
        for (uint32_t row = box.first_row; row <= box.last_row; row++) {
            struct column_range range = {box.first_column, box.last_column};

            if (trim)
                range = trim_columns(&binner->triangles[i], box, row);
#pragma clang loop vectorize(disable) unroll(disable)
            for (int32_t column = range.first; column <= range.last; column++) {
                uint32_t at = cursors[row * columns + column - origin]++;

                if (indices)
                    indices[at] = i;
            }
        }
    }
}

static struct sc_bin_chunk enclose_boxes(const struct sc_binner *binner)
{
    typedef uint8_t four_boxes __attribute__((ext_vector_type(16)));
    four_boxes low = UINT8_MAX, high = 0;
    struct sc_tile_box boxes[4], all = binner->boxes[0];
    uint32_t i = 0;

    for (; i + 4 <= binner->count; i += 4) {
        four_boxes bytes;

        memcpy(&bytes, &binner->boxes[i], sizeof(bytes));
        low = __builtin_elementwise_min(low, bytes);
        high = __builtin_elementwise_max(high, bytes);
    }

    four_boxes merged = __builtin_shufflevector(low, high, 0, 1, 18, 19, 4, 5, 22, 23, 8, 9, 26, 27,
                                                12, 13, 30, 31);
    memcpy(boxes, &merged, sizeof(boxes));
    for (uint32_t n = 0; n < 4 + binner->count - i; n++) {
        struct sc_tile_box box = n < 4 ? boxes[n] : binner->boxes[i + n - 4];

        all = (struct sc_tile_box){
            SC_MIN(all.first_column, box.first_column), SC_MIN(all.first_row, box.first_row),
            SC_MAX(all.last_column, box.last_column), SC_MAX(all.last_row, box.last_row)};
    }
    return (struct sc_bin_chunk){
        .first_column = all.first_column,
        .first_row = all.first_row,
        .columns = all.last_column - all.first_column + 1,
        .rows = all.last_row - all.first_row + 1,
    };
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
    struct sc_bin_chunk chunk = enclose_boxes(binner);
    size_t tile_count = (size_t)chunk.columns * chunk.rows;
    size_t triangles_size = binner->count * sizeof(struct sc_triangle);
    struct sc_triangle *triangles = sc_binner_allocate(binner, triangles_size);
    uint32_t *starts = sc_binner_allocate(binner, (tile_count + 1) * sizeof(*starts));
    uint32_t total = 0;

    if (!triangles || !starts)
        return;

    /* A tile's cursor ends up at the start of the next, so the cursors sit one place late. */
    uint32_t *cursors = starts + 1;
    memset(starts, 0, (tile_count + 1) * sizeof(*starts));
    visit_tiles(binner, &chunk, cursors, NULL);
    for (size_t tile = 0; tile < tile_count; tile++) {
        uint32_t count = cursors[tile];

        cursors[tile] = total;
        total += count;
    }

    uint16_t *indices = total ? sc_binner_allocate(binner, total * sizeof(*indices)) : NULL;
    if (!indices)
        return;
    visit_tiles(binner, &chunk, cursors, indices);

    chunk.starts = starts;
    chunk.indices = indices;
    chunk.triangles = memcpy(triangles, binner->triangles, triangles_size);
    append(binner, &chunk);
}

void sc_binner_finish_chunk(struct sc_binner *binner)
{
    if (binner->count)
        sort_triangles(binner);
    binner->count = 0;
}

void sc_binner_add_clear(struct sc_binner *binner, const struct sc_clear_rectangle *clear)
{
    sc_binner_finish_chunk(binner);
    append(binner, &(struct sc_bin_chunk){.clear = clear});
}
