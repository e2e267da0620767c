#include "geometry/binner.h"

#include "support/test.h"

#define TILES 12
#define TILE_SUBPIXELS (SC_TILE_SIZE << SC_SUBPIXEL_BITS)
#define TRIANGLES 301

static struct sc_binner binner;
static const struct sc_raster_draw plain_draw, box_draw = {.flags = SC_RASTER_BOXES};
static struct sc_raster_vertex vertices[TRIANGLES][3];

static void add_triangle(const struct sc_raster_vertex corners[3],
                         const struct sc_raster_draw *draw)
{
    struct sc_tile_box box = {UINT8_MAX, UINT8_MAX, 0, 0};

    for (int i = 0; i < 3; i++) {
        uint8_t column = corners[i].x / TILE_SUBPIXELS, row = corners[i].y / TILE_SUBPIXELS;

        box = (struct sc_tile_box){SC_MIN(box.first_column, column), SC_MIN(box.first_row, row),
                                   SC_MAX(box.last_column, column), SC_MAX(box.last_row, row)};
    }
    assert_true(sc_binner_make_room(&binner));
    binner.boxes[binner.count] = box;
    binner.triangles[binner.count++] =
        (struct sc_triangle){{corners, corners + 1, corners + 2}, draw};
}

/* Whether the triangle and the tile overlap: no edge of either has all of the other outside it. */
static bool touches(const struct sc_raster_vertex v[3], int64_t column, int64_t row)
{
    int64_t left = column * TILE_SUBPIXELS, top = row * TILE_SUBPIXELS, last = TILE_SUBPIXELS - 1;

    for (int i = 0; i < 3; i++) {
        const struct sc_raster_vertex *a = &v[i], *b = &v[(i + 1) % 3], *c = &v[(i + 2) % 3];
        int64_t dx = b->x - a->x, dy = b->y - a->y;
        int64_t inward = dx * (c->y - a->y) - dy * (c->x - a->x) > 0 ? 1 : -1;
        bool any_inside = false;

        for (int corner = 0; corner < 4; corner++)
            any_inside |= inward * (dx * (top + (corner >> 1) * last - a->y) -
                                    dy * (left + (corner & 1) * last - a->x)) >=
                          0;
        if (!any_inside)
            return false;
    }
    return SC_MAX(SC_MAX(v[0].x, v[1].x), v[2].x) >= left &&
           SC_MIN(SC_MIN(v[0].x, v[1].x), v[2].x) <= left + last &&
           SC_MAX(SC_MAX(v[0].y, v[1].y), v[2].y) >= top &&
           SC_MIN(SC_MIN(v[0].y, v[1].y), v[2].y) <= top + last;
}

TEST(a_tile_lists_in_order_what_touches_it_and_little_else)
{
    struct sc_bin_memory memory;
    struct sc_bin_list *list = NULL;
    uint64_t seed = 4;
    uint32_t touching = 0;

    sc_bin_memory_init(&memory, 1);
    binner.allocator.memory = &memory;
    binner.tail = &list;
    for (uint32_t i = 0; i < TRIANGLES; i++) {
        uint32_t reach = (i % 5 < 2 ? TILES : 1) * TILE_SUBPIXELS;

        for (int corner = 0; corner < 3; corner++) {
            vertices[i][corner].x = (int32_t)(2 * TILE_SUBPIXELS + random_below(&seed, reach));
            vertices[i][corner].y = (int32_t)(3 * TILE_SUBPIXELS + random_below(&seed, reach));
        }
        add_triangle(vertices[i], &plain_draw);
    }
    sc_binner_finish_chunk(&binner);

    const struct sc_bin_chunk *chunk = &list->chunk;
    assert_true(chunk->first_column == 2 && chunk->first_row == 3);
    assert_true(chunk->columns == TILES && chunk->rows == TILES);
    for (uint32_t tile = 0; tile < TILES * TILES; tile++) {
        uint32_t next = chunk->starts[tile];

        for (uint32_t i = 0; i < TRIANGLES; i++) {
            bool listed = next < chunk->starts[tile + 1] &&
                          chunk->triangles[chunk->indices[next]].vertices[0] == vertices[i];
            bool needed = touches(vertices[i], 2 + tile % TILES, 3 + tile / TILES);

            assert_true(listed || !needed);
            next += listed;
            touching += needed;
        }
        assert_int_equal(next, chunk->starts[tile + 1]);
    }
    assert_true(chunk->starts[TILES * TILES] < touching + touching / 10);
    sc_bin_allocator_reset(&binner.allocator);
    sc_bin_memory_release(&memory);
}

TEST(a_large_point_is_listed_in_all_of_its_box)
{
    const struct sc_raster_vertex corners[3] = {
        {0, 0}, {4 * TILE_SUBPIXELS - 1, 0}, {0, 4 * TILE_SUBPIXELS - 1}};
    struct sc_bin_memory memory;
    struct sc_bin_list *list = NULL;

    sc_bin_memory_init(&memory, 1);
    binner = (struct sc_binner){.allocator.memory = &memory, .tail = &list};
    add_triangle(corners, &box_draw);
    sc_binner_finish_chunk(&binner);
    for (uint32_t tile = 0; tile <= 4 * 4; tile++)
        assert_int_equal(list->chunk.starts[tile], tile);
    sc_bin_allocator_reset(&binner.allocator);
    sc_bin_memory_release(&memory);
}

TEST(work_that_passes_the_budget_still_gets_memory)
{
    struct sc_bin_memory memory;
    struct sc_bin_allocator allocator = {.memory = &memory};

    sc_bin_memory_init(&memory, 1);
    assert_ptr_equal(sc_bin_allocate(&allocator, memory.budget / 2), memory.slab);
    assert_false(sc_bin_memory_is_full(&memory));

    uint8_t *beyond = sc_bin_allocate(&allocator, memory.slab_size);
    assert_non_null(beyond);
    beyond[memory.slab_size - 1] = 1;
    assert_true(sc_bin_memory_is_full(&memory));

    sc_bin_memory_reset(&memory);
    sc_bin_allocator_reset(&allocator);
    assert_ptr_equal(sc_bin_allocate(&allocator, 1), memory.slab);
    sc_bin_memory_release(&memory);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tile_lists_in_order_what_touches_it_and_little_else),
        cmocka_unit_test(a_large_point_is_listed_in_all_of_its_box),
        cmocka_unit_test(work_that_passes_the_budget_still_gets_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
