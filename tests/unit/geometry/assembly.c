#include "geometry/assembly.h"

#include <stdlib.h>
#include <string.h>

#include "support/test.h"

#define MAX_INDICES 200
#define MAX_CORNERS (MAX_INDICES * 6)

struct corners {
    uint32_t count;
    uint32_t indices[MAX_CORNERS];
};

struct fixture {
    struct sc_linkage linkage;
    struct sc_primitive_state *state;
    struct sc_queued_draw draw;
};

static void start(struct fixture *fixture, VkPrimitiveTopology topology, bool has_geometry_shader)
{
    static const struct sc_shader shader;
    static struct sc_primitive_state state;

    state = (struct sc_primitive_state){.topology = topology, .patch_control_points = 5};
    *fixture = (struct fixture){
        .linkage.shaders[SC_STAGE_GEOMETRY] = has_geometry_shader ? &shader : NULL,
        .state = &state,
        .draw = {.linkage = &fixture->linkage, .state = &state},
    };
}

/* Appends the VertexIndex of each corner of the draw, assembled `batch_size` at a time. */
static void assemble(const struct sc_queued_draw *draw, uint32_t batch_size, struct corners *result)
{
    static uint32_t vertices[MAX_CORNERS + SC_LANES], corners[MAX_CORNERS + SC_LANES];
    uint32_t corner_count = SC_ISA_PICK(sc_assembled_corners)(draw);
    struct sc_assembly_cursor cursor = {0};

    for (;;) {
        struct sc_assembly_cursor first = cursor;
        struct sc_assembly assembly = {.vertex_indices = vertices, .corners = corners};
        uint32_t count = SC_ISA_PICK(sc_skip_primitives)(draw, &cursor, batch_size);

        if (!count)
            return;
        assert_int_equal(cursor.primitive_id, first.primitive_id + count);
        SC_ISA_PICK(sc_assemble)(draw, first, count, &assembly);
        for (uint32_t i = 0; i < count * corner_count; i++) {
            assert_true(corners[i] < assembly.vertex_count);
            result->indices[result->count++] = vertices[corners[i]];
        }
    }
}

TEST(each_topology_gives_its_corners_in_order)
{
    static const struct {
        VkPrimitiveTopology topology;
        bool has_geometry_shader, provoking_last;
        uint32_t vertex_count;
        const char *corners;
    } cases[] = {
        {VK_PRIMITIVE_TOPOLOGY_POINT_LIST, false, false, 3, "012"},
        {VK_PRIMITIVE_TOPOLOGY_LINE_LIST, false, false, 5, "0123"},
        {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP, false, true, 4, "011223"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, false, true, 8, "012345"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, false, false, 5, "012132234"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, false, true, 5, "012213234"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP, false, false, 2, ""},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, false, false, 4, "120230"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN, false, true, 4, "012023"},
        {VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY, false, false, 9, "1256"},
        {VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY, true, false, 5, "01231234"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY, false, false, 7, "024"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, true, false, 7, "012543"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, true, false, 10,
         "012643256840426987"},
        {VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY, false, true, 8, "024426"},
        {VK_PRIMITIVE_TOPOLOGY_PATCH_LIST, false, false, 9, "01234"},
    };

    for (uint32_t i = 0; i < SC_COUNT(cases) * 3; i++) {
        struct fixture fixture;
        struct corners found = {0};
        char digits[32] = {0};

        start(&fixture, cases[i / 3].topology, cases[i / 3].has_geometry_shader);
        fixture.state->provoking_last = cases[i / 3].provoking_last;
        fixture.draw.parameters =
            (struct sc_draw){.count = cases[i / 3].vertex_count, .first = '0'};
        assemble(&fixture.draw, 1 + i % 3, &found);
        for (uint32_t corner = 0; corner < found.count; corner++)
            digits[corner] = (char)found.indices[corner];
        assert_string_equal(digits, cases[i / 3].corners);
    }
}

/* Assembles each strip as a draw of its own without indices, then looks the indices up. */
static void assemble_strips(struct sc_queued_draw draw, const uint32_t *indices, uint32_t restart,
                            struct corners *result)
{
    const struct sc_draw whole = draw.parameters;

    for (uint32_t start = 0, end = 0; end <= whole.count; end++) {
        if (end < whole.count && indices[end] != restart)
            continue;
        draw.parameters = (struct sc_draw){.count = end - start, .first = start};
        assemble(&draw, MAX_INDICES, result);
        start = end + 1;
    }
    for (uint32_t i = 0; i < result->count; i++)
        result->indices[i] = indices[result->indices[i]] + whole.vertex_offset;
}

TEST(restarts_split_a_draw_wherever_batches_are_cut)
{
    uint64_t seed = 3;

    for (uint32_t round = 0; round < 2000; round++) {
        uint32_t size = 1u << random_below(&seed, 3), restart = UINT32_MAX >> (32 - 8 * size);
        uint32_t count = 1 + random_below(&seed, MAX_INDICES), first = random_below(&seed, 4);
        /* The buffer may end early, and indices past its end are zero. */
        uint32_t stored = round % 4 ? count : 1 + random_below(&seed, count);
        uint32_t indices[MAX_INDICES] = {0}, rarity = 2 + random_below(&seed, 40);
        uint32_t spread = random_below(&seed, 2) ? 0x7001f : 0x5f;
        uint8_t *buffer = calloc(first + stored, size);
        struct corners found = {0}, expected = {0};
        struct fixture fixture;

        for (uint32_t i = 0; i < stored; i++) {
            indices[i] = random_below(&seed, rarity) ? random_bits(&seed) & spread : UINT32_MAX;
            indices[i] &= restart;
            memcpy(buffer + (size_t)(first + i) * size, &indices[i], size);
        }
        start(&fixture, round % 11, random_below(&seed, 2));
        fixture.state->primitive_restart = true;
        fixture.draw.parameters =
            (struct sc_draw){.count = count,
                             .first = first,
                             .vertex_offset = -3,
                             .index_size = size,
                             .restart_index = sc_largest_index(size),
                             .indices = {buffer, (uint64_t)(first + stored) * size}};

        assemble(&fixture.draw, 1 + random_below(&seed, 50), &found);
        assemble_strips(fixture.draw, indices, restart, &expected);
        assert_memory_equal(&found, &expected, sizeof(found));
        free(buffer);
    }
}

TEST(a_repeated_index_is_shaded_once)
{
    uint16_t indices[] = {7, 8, 9, 9, 8, 10, 7, 10, 9};
    uint32_t vertices[9 + SC_LANES], corners[9 + SC_LANES];
    struct sc_assembly assembly = {.vertex_indices = vertices, .corners = corners};
    struct fixture fixture;

    start(&fixture, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST, false);
    fixture.draw.parameters = (struct sc_draw){
        .count = 9, .index_size = 2, .indices = {(uint8_t *)indices, sizeof(indices)}};
    SC_ISA_PICK(sc_assemble)(&fixture.draw, (struct sc_assembly_cursor){0}, 3, &assembly);
    assert_int_equal(assembly.vertex_count, 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_topology_gives_its_corners_in_order),
        cmocka_unit_test(restarts_split_a_draw_wherever_batches_are_cut),
        cmocka_unit_test(a_repeated_index_is_shaded_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
