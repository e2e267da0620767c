/* The renderer with a vertex shader written in C, no attachments, and a failing allocator. */
#include "geometry/renderer.h"

#include "base/vector.h"
#include "support/test.h"

#define SIDE 8 /* Pixels. */

/* The allocation that takes this to zero fails. */
static _Atomic int64_t allocations_left;

#define FAILING(name, parameters, arguments)                                                 \
    void *__real_##name parameters;                                                          \
    void *__wrap_##name parameters;                                                          \
    void *__wrap_##name parameters                                                           \
    {                                                                                        \
        return atomic_fetch_sub(&allocations_left, 1) == 1 ? NULL : __real_##name arguments; \
    }

FAILING(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
FAILING(calloc, (size_t count, size_t size), (count, size))
FAILING(malloc, (size_t size), (size))
FAILING(realloc, (void *memory, size_t size), (memory, size))

static struct sc_stop stop;
static _Atomic int64_t calls_before_stop;

/* Each triangle covers the view. Those of odd instances are so large that they are clipped. */
static void cover_view(struct sc_shader_call *call)
{
    float far = call->instance_index % 2 ? 1e6f : 3;

    if (atomic_fetch_sub(&calls_before_stop, 1) == 1)
        stop.requested = true;
    for (size_t vector = 0; vector < call->vector_count; vector++) {
        for (int lane = 0; lane < SC_LANES; lane++) {
            uint32_t corner = call->inputs[vector].u[lane] % 3;
            const float position[] = {corner == 1 ? far : -1, corner == 2 ? far : -1, 0, 1};

            for (size_t i = 0; i < 4; i++)
                call->outputs[vector * 4 + i].f[lane] = position[i];
        }
    }
}

static const struct sc_shader shader = {
    .run = cover_view,
    .info = {.flags = SC_SHADER_READS_INSTANCE,
             .inputs = {1, {{SC_SLOT_VERTEX_INDEX}}},
             .outputs = {4,
                         {{SC_SLOT_POSITION},
                          {SC_SLOT_POSITION + 1},
                          {SC_SLOT_POSITION + 2},
                          {SC_SLOT_POSITION + 3}}}},
};

/* Renders `draw_count` times, and gives the samples that were covered. */
static VkResult render(struct sc_renderer *renderer, struct sc_draw draw, uint32_t draw_count,
                       uint64_t *samples)
{
    const VkRect2D area = {.extent = {SIDE, SIDE}};
    struct sc_counters counters = {0};
    struct sc_draw_state state = {
        .shaders[SC_STAGE_VERTEX] = &shader,
        .fixed.geometry = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
                           .viewports = {{0, 0, SIDE, SIDE, 0, 1}},
                           .scissors = {area}},
        .fixed.fragment = {.samples = VK_SAMPLE_COUNT_1_BIT, .sample_mask = 1},
        .bindings.stop = &stop,
    };

    draw.counters = &counters;
    sc_renderer_begin(renderer, &(struct sc_rendering){.area = area, .layer_count = 1});
    for (uint32_t i = 0; i < draw_count; i++) {
        state.changed = SC_CHANGED_EVERYTHING;
        sc_renderer_draw(renderer, &state, &draw);
    }

    VkResult result = sc_renderer_end(renderer);
    *samples = counters.totals[SC_COUNT_SAMPLES_PASSED];
    return result;
}

TEST(a_failed_allocation_is_reported_or_harmless_and_the_next_rendering_works)
{
    enum { DRAWS = 300, SAMPLES = DRAWS * 5 * 2 * SIDE * SIDE };
    const struct sc_draw draw = {.count = 5 * 3, .instance_count = 2};
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, 3);
    uint32_t reported = 0;

    for (int64_t failing = 1, left = 0; left <= 0; failing++) {
        uint64_t samples = 0;

        allocations_left = failing;

        struct sc_renderer *renderer = sc_renderer_create(pool);
        VkResult result = renderer ? render(renderer, draw, DRAWS, &samples) : VK_ERROR_UNKNOWN;
        left = atomic_exchange(&allocations_left, 0);
        if (!renderer)
            continue;

        if (result != VK_SUCCESS) {
            assert_int_equal(result, VK_ERROR_OUT_OF_HOST_MEMORY);
            assert_int_equal(render(renderer, draw, DRAWS, &samples), VK_SUCCESS);
            reported++;
        }
        assert_int_equal(samples, SAMPLES);
        sc_renderer_destroy(renderer);
    }
    assert_true(reported >= 5);
    sc_thread_pool_destroy(pool, NULL);
}

TEST(the_largest_draw_ends_when_the_queue_gives_up)
{
    struct sc_thread_pool *pool = sc_thread_pool_create(NULL, 2);
    struct sc_renderer *renderer = sc_renderer_create(pool);
    uint64_t samples;

    calls_before_stop = 20;
    assert_int_equal(render(renderer,
                            (struct sc_draw){.count = UINT32_MAX, .instance_count = UINT32_MAX}, 2,
                            &samples),
                     VK_SUCCESS);
    assert_in_range(-calls_before_stop, 0, 100);
    stop.requested = false;
    sc_renderer_destroy(renderer);
    sc_thread_pool_destroy(pool, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_allocation_is_reported_or_harmless_and_the_next_rendering_works),
        cmocka_unit_test(the_largest_draw_ends_when_the_queue_gives_up),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
