/*
 * Each optimisation fires on the kernel that it is for. These tests look at the IR after all
 * passes. That the results are right is for tests/api/shader and the random programs to show.
 */
#include <stdlib.h>

#include "optimised.comp.h"
#include "optimised.frag.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/spirv/read.h"
#include "support/test.h"

#define BINDING_COUNT 7

/* As optimised.comp numbers them, and then optimised.frag. */
enum kernel {
    LOCAL_ARRAY,
    CONSTANT_COPY,
    CHANGING_COPY,
    CONSTANT_CASES,
    UNIFORM_ROOT,
    UNIFORM_BRANCH,
    OWN_RECORD,
    ANY_RECORD,
    WALK,
    HISTOGRAM,
    ONE_COUNTER,
    ITERATION,
    EXCHANGE,
    ZERO_WEIGHTS,
    NESTED_BRANCHES,
    WIDGET,
    MATERIAL,
    FLAT_COLOR,
    OPTIONAL_SAMPLES,
};

struct census {
    uint32_t all[IR_PHI + 1], varying[IR_PHI + 1], for_each_vector[IR_PHI + 1];
    uint32_t size, shader_loops, private_accesses;
    uint64_t scratch_size;
};

static bool is_in_loop_over_vectors(const struct ir_node *node)
{
    const struct ir_scope *scope = node->parent;

    while (scope && scope->loop_kind != IR_LOOP_OVER_VECTORS)
        scope = scope->parent;
    return scope;
}

static void count_node(struct census *census, const struct ir_node *node)
{
    bool is_access = ir_has(node, IR_ADDRESSES);

    census->size++;
    census->all[node->op]++;
    census->varying[node->op] += !ir_is_uniform(is_access ? node->operands[IR_OFFSET] : node);
    census->for_each_vector[node->op] += is_in_loop_over_vectors(node);
    census->shader_loops += node->op == IR_LOOP && ir_body(node)->loop_kind == IR_LOOP_OF_SHADER;
    census->private_accesses += is_access && node->immediate.access.space == IR_SPACE_PRIVATE;
}

static struct census census_with_registers(enum kernel kernel, uint32_t vector_registers)
{
    struct sc_binding_layout bindings[BINDING_COUNT];
    VkSpecializationInfo choice = {1, &(VkSpecializationMapEntry){0, 0, sizeof(kernel)},
                                   sizeof(kernel), &kernel};
    struct sc_shader_source source = {
        optimised_comp, SC_COUNT(optimised_comp),    "main",
        &choice,        {{bindings, BINDING_COUNT}}, {SC_STAGE_COMPUTE}};
    struct ir_program *ir = calloc(1, sizeof(*ir));
    struct census census = {0};

    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] = (struct sc_binding_layout){i, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1,
                                                 i * sizeof(struct sc_buffer_descriptor),
                                                 sizeof(struct sc_buffer_descriptor)};
    bindings[BINDING_COUNT - 1].type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    if (kernel >= WIDGET) {
        source.words = optimised_frag;
        source.word_count = SC_COUNT(optimised_frag);
        source.options.stage = SC_STAGE_FRAGMENT;
    }
    ir->target = (struct ir_target){SC_ISA_AVX2, vector_registers};
    if (setjmp(ir->on_failure))
        fail_msg("%s", ir->message);
    spirv_read(ir, &source);
    ir_run_passes(ir, NULL);
    IR_FOR_EACH_NODE (node, ir)
        count_node(&census, node);
    census.scratch_size = ir->info.scratch_size;
    sc_arena_release(&ir->arena);
    free(ir);
    return census;
}

static struct census census_of(enum kernel kernel)
{
    return census_with_registers(kernel, 8);
}

TEST(a_short_loop_is_unrolled_and_its_array_becomes_values)
{
    struct census census = census_of(LOCAL_ARRAY);

    assert_int_equal(census.shader_loops, 0);
    assert_int_equal(census.private_accesses, 0);
}

TEST(a_copy_of_constant_memory_is_dropped)
{
    assert_int_equal(census_of(CONSTANT_COPY).private_accesses, 0);
}

TEST(a_long_copy_is_a_loop)
{
    assert_in_range(census_of(CHANGING_COPY).size, 1, 255);
}

TEST(a_switch_that_picks_constants_is_a_table)
{
    struct census census = census_of(CONSTANT_CASES);

    assert_int_equal(census.all[IR_TABLE_ADDRESS], 1);
    assert_in_range(census.all[IR_IEQ], 0, 2);
}

TEST(what_all_vectors_share_is_worked_out_once_as_a_scalar)
{
    struct census census = census_of(UNIFORM_ROOT);

    assert_int_equal(census.all[IR_SQRT], 1);
    assert_int_equal(census.varying[IR_SQRT] + census.for_each_vector[IR_SQRT], 0);
}

TEST(a_uniform_branch_needs_no_mask)
{
    struct census census = census_of(UNIFORM_BRANCH);

    assert_int_equal(census.all[IR_ANY] + census.all[IR_SELECT], 0);
}

TEST(neighbouring_records_move_as_rows)
{
    struct census census = census_of(OWN_RECORD);

    assert_int_equal(census.all[IR_LOAD_ROW], 4);
    assert_int_equal(census.all[IR_STORE_ROW], 1);
    assert_int_equal(census.varying[IR_LOAD] + census.all[IR_LOAD_QUARTETS] + census.all[IR_STORE],
                     0);
}

TEST(scattered_records_are_loaded_whole)
{
    struct census census = census_of(ANY_RECORD);

    assert_int_equal(census.all[IR_LOAD_QUARTETS], 4);
    assert_int_equal(census.varying[IR_LOAD], 0);
}

TEST(a_walk_along_an_array_takes_four_steps_at_a_time)
{
    assert_int_equal(census_of(WALK).all[IR_LOAD_QUARTETS], 4);
}

TEST(counts_that_no_one_reads_are_added_up_in_scratch)
{
    assert_true(census_of(HISTOGRAM).scratch_size >= sizeof(uint32_t[256]));
}

TEST(lanes_that_add_to_one_counter_share_one_atomic)
{
    struct census census = census_of(ONE_COUNTER);

    assert_int_equal(census.all[IR_ATOMIC], 1);
    assert_int_not_equal(census.all[IR_SHUFFLE], 0);
}

TEST(two_vectors_iterate_side_by_side_where_registers_allow)
{
    assert_int_equal(census_with_registers(ITERATION, 32).all[IR_FMA],
                     2 * census_of(ITERATION).all[IR_FMA]);
    assert_int_not_equal(census_of(ITERATION).all[IR_FMA], 0);
}

TEST(a_cheap_value_is_computed_again_after_a_barrier)
{
    assert_int_equal(census_of(EXCHANGE).private_accesses, 0);
}

TEST(terms_whose_weight_is_zero_are_dropped)
{
    assert_int_equal(census_of(ZERO_WEIGHTS).all[IR_SQRT], 2);
}

TEST(nested_branches_meet_once)
{
    assert_int_equal(census_of(NESTED_BRANCHES).all[IR_PHI], 3);
}

TEST(many_flat_inputs_are_scalars_for_the_whole_call)
{
    struct census census = census_of(WIDGET);

    assert_int_equal(census.all[IR_SQRT], 4);
    assert_int_equal(census.varying[IR_SQRT] + census.for_each_vector[IR_SQRT], 0);
}

TEST(a_flat_index_makes_its_record_scalars)
{
    assert_int_equal(census_of(MATERIAL).varying[IR_SQRT], 0);
}

TEST(a_flat_colour_does_not_cut_calls_short)
{
    assert_int_equal(census_of(FLAT_COLOR).varying[IR_SQRT], 4);
}

TEST(a_value_that_skips_a_sample_stays_in_its_slot)
{
    /* Three requests of two coordinates, three sums of four channels, and the output. */
    assert_int_equal(census_of(OPTIONAL_SAMPLES).all[IR_STORE_ROW], 3 * 2 + 3 * 4 + 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_loop_is_unrolled_and_its_array_becomes_values),
        cmocka_unit_test(a_copy_of_constant_memory_is_dropped),
        cmocka_unit_test(a_long_copy_is_a_loop),
        cmocka_unit_test(a_switch_that_picks_constants_is_a_table),
        cmocka_unit_test(what_all_vectors_share_is_worked_out_once_as_a_scalar),
        cmocka_unit_test(a_uniform_branch_needs_no_mask),
        cmocka_unit_test(neighbouring_records_move_as_rows),
        cmocka_unit_test(scattered_records_are_loaded_whole),
        cmocka_unit_test(a_walk_along_an_array_takes_four_steps_at_a_time),
        cmocka_unit_test(counts_that_no_one_reads_are_added_up_in_scratch),
        cmocka_unit_test(lanes_that_add_to_one_counter_share_one_atomic),
        cmocka_unit_test(two_vectors_iterate_side_by_side_where_registers_allow),
        cmocka_unit_test(a_cheap_value_is_computed_again_after_a_barrier),
        cmocka_unit_test(terms_whose_weight_is_zero_are_dropped),
        cmocka_unit_test(nested_branches_meet_once),
        cmocka_unit_test(many_flat_inputs_are_scalars_for_the_whole_call),
        cmocka_unit_test(a_flat_index_makes_its_record_scalars),
        cmocka_unit_test(a_flat_colour_does_not_cut_calls_short),
        cmocka_unit_test(a_value_that_skips_a_sample_stays_in_its_slot),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
