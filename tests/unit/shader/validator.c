/* The validator of the IR accepts what the builder makes, and finds what a pass could break. */
#include <stdlib.h>

#include "shader_jit/ir/build.h"
#include "shader_jit/ir/validate.h"
#include "support/test.h"

/* outer = lane; block { inner = outer + 1; jump inner }; user = phi * outer */
struct sample {
    struct ir_program ir;
    struct ir_scope *block;
    struct ir_node *inner, *user;
};

static int build_sample(void **state)
{
    struct sample *sample = *state = calloc(1, sizeof(*sample));
    struct ir_program *ir = &sample->ir;

    if (setjmp(ir->on_failure))
        return 1;
    ir_begin_program(ir);

    struct ir_node *outer = ir_leaf(ir, IR_LANE_INDEX, IR_I32);

    sample->block = ir_begin_block(ir);
    sample->inner = ir_with(ir, IR_IADD, outer, 1);
    ir_begin_if(ir, ir_with(ir, IR_IEQ, outer, 3));
    ir_jump(ir, sample->block, &outer, 1);
    ir_end_if(ir);
    ir_jump(ir, sample->block, &sample->inner, 1);
    sample->user = ir_binary(ir, IR_IMUL, ir_end_block(ir)[0], outer);
    return !ir_is_valid(ir, "building");
}

static int release_sample(void **state)
{
    struct sample *sample = *state;

    sc_arena_release(&sample->ir.arena);
    free(sample);
    return 0;
}

static void a_value_is_not_used_outside_its_scope(void **state)
{
    struct sample *sample = *state;

    sample->user->operands[0] = sample->inner;
    assert_false(ir_is_valid(&sample->ir, "the test"));
}

static void a_jump_gives_each_phi_a_value_of_its_type(void **state)
{
    struct sample *sample = *state;

    sample->block->last->operands[0] = ir_bool(&sample->ir, true);
    assert_false(ir_is_valid(&sample->ir, "the test"));
}

static void operands_keep_their_types(void **state)
{
    struct sample *sample = *state;

    sample->user->operands[1] = ir_float(&sample->ir, IR_F32, 1);
    assert_false(ir_is_valid(&sample->ir, "the test"));
}

#define WITH_SAMPLE(test) cmocka_unit_test_setup_teardown(test, build_sample, release_sample)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_SAMPLE(a_value_is_not_used_outside_its_scope),
        WITH_SAMPLE(a_jump_gives_each_phi_a_value_of_its_type),
        WITH_SAMPLE(operands_keep_their_types),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
