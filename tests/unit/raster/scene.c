#include "scene.h"

#include <stdlib.h>

#include "format/pack.h"

#define COLUMNS ((SCENE_WIDTH + SC_TILE_SIZE - 1) / SC_TILE_SIZE)
#define ROWS ((SCENE_HEIGHT + SC_TILE_SIZE - 1) / SC_TILE_SIZE)

static void run_plain(struct sc_shader_call *call)
{
    memcpy(call->outputs, call->inputs, call->vector_count * 4 * sizeof(union sc_row));
}

static void run_discarding(struct sc_shader_call *call)
{
    run_plain(call);
    for (uint32_t vector = 0; vector < call->vector_count; vector++) {
        assert_true(call->masks[vector]);
        call->masks[vector] &= ~sc_mask_of(call->inputs[4 * vector + 3].f < DISCARD_BELOW);
    }
}

static void run_depth(struct sc_shader_call *call)
{
    for (uint32_t vector = 0; vector < call->vector_count; vector++) {
        for (uint32_t row = 0; row < 5; row++)
            call->outputs[5 * vector + row] = call->inputs[4 * vector + row % 4];
    }
}

#define COLOR_ROWS             \
    {                          \
        4,                     \
        {                      \
            {0}, {1}, {2}, {3} \
        }                      \
    }

const struct sc_shader plain_shader = {
    .run = run_plain,
    .info = {.inputs = COLOR_ROWS, .outputs = COLOR_ROWS},
};
const struct sc_shader discarding_shader = {
    .run = run_discarding,
    .info = {.flags = SC_SHADER_DISCARDS, .inputs = COLOR_ROWS, .outputs = COLOR_ROWS},
};
const struct sc_shader depth_shader = {
    .run = run_depth,
    .info = {.inputs = COLOR_ROWS, .outputs = {5, {{0}, {1}, {2}, {3}, {SC_SLOT_FRAGMENT_DEPTH}}}},
};

struct sc_surface surface_create(VkFormat format, uint32_t samples, bool padded, uint8_t byte)
{
    uint32_t bytes = sc_format_get(format)->block_bytes;
    uint32_t row_pitch = bytes * (padded ? sc_align_up(SCENE_WIDTH, SC_CACHE_LINE) : SCENE_WIDTH);
    size_t size = (size_t)row_pitch * SCENE_HEIGHT;

    return (struct sc_surface){
        .base = memset(test_malloc(size * samples), byte, size * samples),
        .format = format,
        .width = SCENE_WIDTH,
        .height = SCENE_HEIGHT,
        .slices = 1,
        .row_pitch = row_pitch,
        .block_bytes = bytes,
        .samples = samples,
        .sample_pitch = size,
    };
}

VkClearColorValue surface_read(const struct sc_surface *surface, uint32_t x, uint32_t y,
                               uint32_t sample)
{
    uint32_t bits[4] = {0};
    union sc_row words[4], texel[4];
    VkClearColorValue value;

    memcpy(bits, sc_surface_texel(surface, x, y, 0, sample), surface->block_bytes);
    for (int i = 0; i < 4; i++)
        words[i].u = bits[i];
    SC_ISA_PICK(sc_unpack)(sc_format_get(surface->format), words, texel);
    for (int i = 0; i < 4; i++)
        value.uint32[i] = texel[i].u[0];
    return value;
}

static struct sc_attachment cleared_attachment(VkFormat format, uint32_t samples, bool padded)
{
    return (struct sc_attachment){
        .surface = surface_create(format, samples, padded, 0),
        .load_op = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .store_op = VK_ATTACHMENT_STORE_OP_STORE,
    };
}

struct scene *scene_create(VkFormat color, VkFormat depth, uint32_t samples, bool padded)
{
    struct scene *scene = test_calloc(1, sizeof(*scene));
    struct sc_rendering *rendering = &scene->rendering;

    *rendering = (struct sc_rendering){
        .area.extent = {SCENE_WIDTH, SCENE_HEIGHT},
        .layer_count = 1,
        .color_count = 1,
        .colors = {cleared_attachment(color, samples, padded)},
        .depth = cleared_attachment(depth, samples, padded),
        .stencil = cleared_attachment(VK_FORMAT_S8_UINT, samples, padded),
    };
    rendering->depth.clear_value.depthStencil.depth = 1;
    if (samples > 1) {
        rendering->colors[0].resolve = surface_create(color, 1, padded, 0);
        rendering->colors[0].resolve_mode = VK_RESOLVE_MODE_AVERAGE_BIT;
    }
    return scene;
}

void scene_destroy(struct scene *scene)
{
    struct sc_rendering *rendering = &scene->rendering;
    struct sc_attachment *attachments[] = {rendering->colors, &rendering->depth,
                                           &rendering->stencil};

    for (size_t i = 0; i < SC_COUNT(attachments); i++) {
        test_free(attachments[i]->surface.base);
        test_free(attachments[i]->resolve.base);
    }
    test_free(scene);
}

struct draw *scene_add_draw(struct scene *scene)
{
    struct draw *draw = &scene->draws[scene->draw_count++];

    assert_true(scene->draw_count <= SCENE_MAX_DRAWS);
    *draw = (struct draw){
        .fixed = {.samples = scene->rendering.depth.surface.samples,
                  .sample_mask = UINT32_MAX,
                  .color_write_masks = {0xf},
                  .color_write_enable = {true}},
        .shader = &plain_shader,
        .scissor = scene->rendering.area,
        .first_triangle = scene->triangle_count,
        .end_triangle = scene->triangle_count,
    };
    return draw;
}

static int32_t random_near(uint64_t *seed, int32_t centre, int32_t reach, int32_t grid)
{
    int32_t position =
        (centre - reach) * SUBPIXELS + (int32_t)random_below(seed, 2 * reach * SUBPIXELS);

    return SC_CLAMP(position, SC_GUARD_BAND_MIN * SUBPIXELS, SC_GUARD_BAND_MAX * SUBPIXELS) & -grid;
}

struct vertex *scene_add_random_triangle(struct scene *scene, uint64_t *seed, int32_t reach)
{
    /* On the coarser grids, edges often pass exactly through centres and samples. */
    static const int32_t grids[] = {1, SUBPIXELS / 16, SUBPIXELS / 2};
    struct vertex *vertices = scene->triangles[scene->triangle_count++];
    struct vertex common = {.z = random_below(seed, 9) / 8.0f, .inverse_w = 1};
    int32_t x = random_below(seed, SCENE_WIDTH), y = random_below(seed, SCENE_HEIGHT);
    int32_t grid = grids[random_below(seed, SC_COUNT(grids))];

    assert_true(scene->triangle_count <= SCENE_MAX_TRIANGLES);
    scene->draws[scene->draw_count - 1].end_triangle++;
    for (int i = 0; i < 4; i++)
        common.color[i] = random_between(seed, 0, 1);
    for (int i = 0; i < 3; i++) {
        vertices[i] = common;
        vertices[i].x = random_near(seed, x, reach, grid);
        vertices[i].y = random_near(seed, y, reach, grid);
    }
    return vertices;
}

VkRect2D random_rectangle(uint64_t *seed)
{
    VkRect2D rectangle;

    rectangle.offset.x = random_below(seed, SCENE_WIDTH / 2);
    rectangle.offset.y = random_below(seed, SCENE_HEIGHT / 2);
    rectangle.extent.width = 1 + random_below(seed, SCENE_WIDTH - rectangle.offset.x);
    rectangle.extent.height = 1 + random_below(seed, SCENE_HEIGHT - rectangle.offset.y);
    return rectangle;
}

/* Every triangle is listed in every tile. */
static struct sc_bin_chunk bin_everywhere(struct sc_arena *arena,
                                          const struct sc_triangle *triangles, uint32_t count)
{
    uint32_t *starts = SC_ARENA_NEW(arena, uint32_t, COLUMNS *ROWS + 1);
    uint16_t *indices = SC_ARENA_NEW(arena, uint16_t, COLUMNS *ROWS *count);

    for (uint32_t tile = 0; tile <= COLUMNS * ROWS; tile++)
        starts[tile] = tile * count;
    for (uint32_t i = 0; i < COLUMNS * ROWS * count; i++)
        indices[i] = i % count;
    return (struct sc_bin_chunk){0, 0, COLUMNS, ROWS, starts, indices, triangles};
}

/* Returns how many chunks the draw makes. */
static uint32_t bin_draw(struct scene *scene, const struct draw *draw, struct sc_arena *arena,
                         uint32_t triangles_per_chunk, struct sc_bin_chunk *chunks)
{
    uint32_t count = draw->end_triangle - draw->first_triangle, chunk_count = 0;
    struct sc_triangle *triangles = SC_ARENA_NEW(arena, struct sc_triangle, count + 1);
    struct sc_raster_draw *binned = SC_ARENA_NEW(arena, struct sc_raster_draw, 1);
    struct sc_clear_rectangle *clear = SC_ARENA_NEW(arena, struct sc_clear_rectangle, 1);

    *clear = (struct sc_clear_rectangle){draw->clear, {draw->scissor, 0, 1}};
    *binned = (struct sc_raster_draw){
        .state = sc_raster_state_create(arena, &scene->rendering, &draw->fixed, draw->shader),
        .counters = scene->counted ? &scene->counters : NULL,
        .scissor = draw->scissor,
        .depth_max = 1,
        .flags = SC_RASTER_CLOCKWISE_IS_FRONT,
    };
    for (uint32_t i = 0; i < count; i++) {
        triangles[i].draw = binned;
        for (int corner = 0; corner < 3; corner++)
            triangles[i].vertices[corner] =
                (void *)&scene->triangles[draw->first_triangle + i][corner];
    }
    if (draw->clear.aspectMask)
        chunks[chunk_count++] = (struct sc_bin_chunk){.clear = clear};
    for (uint32_t i = 0; i < count; i += triangles_per_chunk)
        chunks[chunk_count++] =
            bin_everywhere(arena, &triangles[i], SC_MIN(triangles_per_chunk, count - i));
    return chunk_count;
}

void scene_render(struct scene *scene, struct division division)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, division.threads);
    struct sc_rasterizer *rasterizer = sc_rasterizer_create(pool);
    struct sc_arena arena = {0};
    struct sc_bin_chunk *chunks =
        SC_ARENA_NEW(&arena, struct sc_bin_chunk, SCENE_MAX_TRIANGLES + SCENE_MAX_DRAWS);
    uint32_t count = 0, done = 0;

    for (uint32_t i = 0; i < scene->draw_count; i++)
        count +=
            bin_draw(scene, &scene->draws[i], &arena, division.triangles_per_chunk, &chunks[count]);
    do {
        uint32_t now = SC_MIN(division.chunks_per_flush, count - done);
        struct sc_flush flush = {&scene->rendering, &chunks[done], now, .first = done == 0,
                                 .last = done + now == count};

        flush.unobserved = !flush.last && done % 5 != 4;
        assert_true(sc_rasterize(rasterizer, &flush));
        done += now;
    } while (done < count);
    sc_arena_release(&arena);
    sc_rasterizer_destroy(rasterizer);
    sc_thread_pool_destroy(pool, NULL);
}
