/*
 * Finds a home for each variable that promotion left, because its indices are not constants:
 *
 *   - one that holds only constants becomes a table in the binary;
 *   - a short one is indexed by selects, and left for promotion;
 *   - any other goes to scratch memory, where the 16 lanes of one scalar are neighbours, so that a
 *     uniform index is one vector access.
 *
 * An index out of range stays inside the variable.
 */
#include <string.h>

#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/variable_uses.h"

/* Scalars. Up to here, a select for each costs less than a gather. */
#define MAX_SELECTED_LENGTH 8
/* Bytes for one lane. A batch's copies of anything larger would not stay in the L2 cache. */
#define MAX_BATCHED_SIZE 1024

struct home {
    enum { NOWHERE, IN_TABLE, IN_SELECTS, IN_SCRATCH } kind;
    uint32_t cell_size; /* Bytes for one scalar of one lane. */
    uint32_t copies; /* For the vectors that are alive at once: across a barrier, or in a batch. */
    bool spans_barriers; /* Noted before the rewrite, whose new root has yet to meet one. */
    uint8_t *table;
    bool *filled;
};

static void fill_table(struct ir_program *ir, const struct ir_node *set)
{
    struct ir_variable_uses *uses = set->immediate.variable->uses;
    struct home *home = uses->pass_data;
    uint32_t index = ir_constant_index(set), length = uses->variable->length;

    if (index >= length)
        return;
    if (!home->table) {
        home->table = IR_NEW(ir, uint8_t, (size_t)length * home->cell_size);
        home->filled = IR_NEW(ir, bool, length);
    }

    uint8_t *cell = home->table + (size_t)index * home->cell_size;
    const uint64_t *bits = &set->operands[1]->immediate.bits;

    if (home->filled[index] && memcmp(cell, bits, home->cell_size) != 0)
        uses->holds_constants = false;
    home->filled[index] = true;
    memcpy(cell, bits, home->cell_size);
}

static uint32_t count_copies(const struct ir_program *ir, uint64_t size)
{
    if (ir->root->has_barrier)
        return ir->vector_count;
    return ir->root->has_image_access && !ir->subroutines && size <= MAX_BATCHED_SIZE
               ? SC_MAX_REQUESTS
               : 1;
}

static void choose_home(struct ir_program *ir, const struct ir_variable_uses *uses)
{
    struct ir_variable *variable = uses->variable;
    struct home *home = uses->pass_data;
    uint64_t size = (uint64_t)variable->length * home->cell_size;

    if (!uses->read || variable->length == 0) {
        home->kind = NOWHERE;
    } else if (variable->length <= MAX_SELECTED_LENGTH && !uses->mixed_types) {
        home->kind = IN_SELECTS;
    } else if (uses->holds_constants && home->table) {
        home->kind = IN_TABLE;
    } else {
        home->kind = IN_SCRATCH;
        home->spans_barriers = ir->root->has_barrier;
        home->copies = count_copies(ir, size);
        ir->vectors_share_variables |= home->copies == 1 && !ir->root->has_barrier;
        variable->scratch_offset = ir_reserve_scratch(ir, size * SC_LANES * home->copies);
    }
}

static void lower_to_selects(struct ir_program *ir, struct ir_node *old)
{
    struct ir_variable *variable = old->immediate.variable;
    struct ir_node *index = ir_map_index(ir, old);
    enum ir_type type = variable->uses->widest;

    old->replacement = ir_get(ir, type, variable, 0);
    for (uint32_t i = 0; i < variable->length; i++) {
        struct ir_node *chosen = ir_with(ir, IR_IEQ, index, i);
        struct ir_node *held = ir_get(ir, type, variable, i);

        if (old->op == IR_GET)
            old->replacement = ir_select(ir, chosen, held, old->replacement);
        else
            ir_set(ir, variable, i, ir_select(ir, chosen, ir_map(ir, old->operands[1]), held));
    }
}

static struct ir_address address_of(struct ir_program *ir, const struct ir_node *old)
{
    const struct ir_variable *variable = old->immediate.variable;
    const struct home *home = variable->uses->pass_data;
    uint32_t size = variable->length * home->cell_size;
    struct ir_node *index = ir_with(ir, IR_UMIN, ir_map_index(ir, old), variable->length - 1);
    struct ir_node *offset = ir_with(ir, IR_IMUL, index, home->cell_size);

    if (home->kind == IN_TABLE)
        return (struct ir_address){.base = ir_table_address(ir, home->table, size),
                                   .offset = offset};
    if (home->copies > 1) {
        struct ir_node *copy = ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);

        if (!home->spans_barriers)
            copy = ir_with(ir, IR_AND, copy, SC_MAX_REQUESTS - 1);
        offset = ir_binary(ir, IR_IADD, offset, ir_with(ir, IR_IMUL, copy, size));
    }

    struct ir_node *lane =
        ir_with(ir, IR_IMUL, ir_leaf(ir, IR_LANE_INDEX, IR_I32), home->cell_size);

    return (struct ir_address){
        .base = ir_scratch_address(ir),
        .offset = ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, offset, SC_LANES), lane),
        .access = {.offset = variable->scratch_offset, .space = IR_SPACE_PRIVATE},
    };
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;
    const struct home *home =
        ir_has(old, IR_NAMES_VARIABLE) ? old->immediate.variable->uses->pass_data : NULL;

    if (!home || (home->kind == IN_SELECTS && old->op == IR_DECLARE)) {
        ir_copy(rewriter, old);
    } else if (home->kind == IN_SELECTS) {
        lower_to_selects(ir, old);
    } else if (old->op == IR_GET && home->kind == NOWHERE) {
        old->replacement = ir_constant(ir, old->type, 0);
    } else if (old->op == IR_GET) {
        enum ir_type word = ir_bit_width(old->type) == 64 ? IR_I64 : IR_I32;

        old->replacement = ir_from_word(ir, old->type, ir_load(ir, word, address_of(ir, old)));
    } else if (old->op == IR_SET && home->kind == IN_SCRATCH) {
        ir_store(ir, address_of(ir, old), ir_to_word(ir, ir_map(ir, old->operands[1])));
    }
}

void ir_lower_variables(struct ir_program *ir)
{
    struct ir_variable_uses *list = ir_find_variable_uses(ir);

    if (!list)
        return;
    for (struct ir_variable_uses *uses = list; uses; uses = uses->next) {
        struct home *home = uses->pass_data = IR_NEW(ir, struct home, 1);

        home->cell_size = SC_MAX(ir_byte_size(uses->widest), sizeof(uint32_t));
    }
    IR_FOR_EACH_NODE (node, ir) {
        if (node->op == IR_SET && node->immediate.variable->uses->holds_constants)
            fill_table(ir, node);
    }
    for (const struct ir_variable_uses *uses = list; uses; uses = uses->next)
        choose_home(ir, uses);
    ir_rewrite(&(struct ir_rewriter){ir, visit});
}
