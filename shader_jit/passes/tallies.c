/*
 * Takes the lock, and the fight over cache lines, out of histograms and counters.
 *
 * Suppose that a compute shader does nothing with a binding but one commutative atomic operation,
 * that it ignores the results, and that nothing in it orders accesses to buffers. Then no
 * invocation can tell when an update lands. Each call collects the updates to the start of that
 * buffer in a tally in scratch, and applies the totals as it ends.
 */
#include "shader_jit/ir/atomics.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/swaths.h"

#define MAX_TALLIES 4
/* Bytes. It stays in the L1 cache, and threads seldom meet in a larger table. */
#define MAX_TALLY_SIZE 16384

struct tally {
    uint16_t binding;
    enum ir_atomic atomic;
    bool is_observed;
    uint32_t size;         /* Bytes, in whole rows. */
    uint32_t totals, base; /* In scratch. The second holds the buffer's address. */
};

struct tallying {
    struct ir_rewriter rewriter;
    struct tally tallies[MAX_TALLIES];
    uint32_t count;
};

static bool is_buffer_access(const struct ir_node *node)
{
    return node && ir_has(node, IR_ADDRESSES) && node->immediate.access.space == IR_SPACE_BUFFER;
}

/* Null unless the node accesses a binding that has one. */
static struct tally *tally_of(struct tallying *tallying, const struct ir_node *node)
{
    for (uint32_t i = 0; i < tallying->count && is_buffer_access(node); i++) {
        if (tallying->tallies[i].binding == node->immediate.access.binding)
            return &tallying->tallies[i];
    }
    return NULL;
}

static bool can_wait(const struct ir_node *node)
{
    return node->op == IR_ATOMIC && node->type == IR_I32 &&
           ir_atomic_operation(node->immediate.access.atomic);
}

static uint32_t size_reached_by(const struct ir_node *atomic)
{
    uint32_t offset = atomic->immediate.access.offset;

    if (!ir_equals(atomic->operands[IR_OFFSET], 0) || offset >= MAX_TALLY_SIZE)
        return MAX_TALLY_SIZE;
    return sc_align_up(offset + sizeof(uint32_t), sizeof(union sc_row));
}

static void find_tallies(struct tallying *tallying)
{
    struct ir_program *ir = tallying->rewriter.ir;
    uint32_t kept = 0;

    IR_FOR_EACH_NODE (node, ir) {
        if (!is_buffer_access(node))
            continue;
        if (!node->immediate.access.binding) {
            tallying->count = 0;
            return;
        }
        if (can_wait(node) && !tally_of(tallying, node) && tallying->count < MAX_TALLIES)
            tallying->tallies[tallying->count++] =
                (struct tally){node->immediate.access.binding, node->immediate.access.atomic};
    }
    IR_FOR_EACH_NODE (node, ir) {
        struct tally *tally = tally_of(tallying, node);

        if (tally) {
            tally->is_observed |= !can_wait(node) || node->immediate.access.atomic != tally->atomic;
            tally->size = SC_MAX(tally->size, size_reached_by(node));
        }
        for (uint32_t i = 0; i < node->operand_count; i++) {
            struct tally *read = tally_of(tallying, node->operands[i]);

            if (read)
                read->is_observed = true;
        }
    }
    for (uint32_t i = 0; i < tallying->count; i++) {
        if (!tallying->tallies[i].is_observed)
            tallying->tallies[kept++] = tallying->tallies[i];
    }
    tallying->count = kept;
}

static struct ir_address in_scratch(struct ir_program *ir, uint32_t start, struct ir_node *offset)
{
    return (struct ir_address){.base = ir_scratch_address(ir),
                               .offset = offset,
                               .access = {.offset = start, .space = IR_SPACE_SHARED}};
}

static struct ir_node *lane_offsets(struct ir_program *ir, struct ir_node *row)
{
    return ir_binary(ir, IR_IADD, row,
                     ir_with(ir, IR_IMUL, ir_leaf(ir, IR_LANE_INDEX, IR_I32), sizeof(uint32_t)));
}

static void begin_tally(struct ir_program *ir, struct tally *tally)
{
    tally->totals = ir_reserve_scratch(ir, tally->size);
    tally->base = ir_reserve_scratch(ir, sizeof(uint64_t));

    struct ir_counted_loop rows = ir_begin_counted_loop(ir, ir_u32(ir, 0));

    ir_store(ir, in_scratch(ir, tally->totals, lane_offsets(ir, rows.index)),
             ir_atomic_identity(ir, tally->atomic, IR_I32));
    ir_end_counted_loop(ir, rows, sizeof(union sc_row), ir_u32(ir, tally->size));
}

static void apply_totals(struct ir_program *ir, const struct tally *tally)
{
    struct ir_node *base = ir_load(ir, IR_I64, in_scratch(ir, tally->base, NULL));
    struct ir_counted_loop rows = ir_begin_counted_loop(ir, ir_u32(ir, 0));
    struct ir_node *offsets = lane_offsets(ir, rows.index);
    struct ir_node *totals = ir_load(ir, IR_I32, in_scratch(ir, tally->totals, offsets));
    struct ir_address words = {
        .mask = ir_binary(ir, IR_INE, totals, ir_atomic_identity(ir, tally->atomic, IR_I32)),
        .base = base,
        .offset = offsets,
        .access = {.space = IR_SPACE_BUFFER, .flags = IR_ACCESS_VOLATILE, .atomic = tally->atomic},
    };

    ir_access(ir, IR_ATOMIC, IR_I32, words, totals, NULL);
    ir_end_counted_loop(ir, rows, sizeof(union sc_row), ir_u32(ir, tally->size));
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    const struct tally *tally = tally_of((struct tallying *)rewriter, old);
    struct ir_program *ir = rewriter->ir;

    if (!tally) {
        ir_copy(rewriter, old);
        return;
    }

    struct ir_address word = ir_map_address(ir, old);
    struct ir_node *value = ir_map(ir, old->operands[IR_VALUE]);
    struct ir_node *offset = ir_with(ir, IR_IADD, word.offset, word.access.offset);
    struct ir_node *is_tallied = ir_with(ir, IR_ULT, offset, tally->size);
    struct ir_address total = in_scratch(ir, tally->totals, offset),
                      base = in_scratch(ir, tally->base, NULL);

    ir_apply_limit(ir, &word, sizeof(uint32_t), 0);
    total.mask = ir_binary(ir, IR_AND, word.mask, is_tallied);
    total.access.atomic = tally->atomic;
    word.mask = ir_binary(ir, IR_AND, word.mask, ir_not(ir, is_tallied));
    base.mask = total.mask;
    ir_store(ir, base, word.base);
    ir_access(ir, IR_ATOMIC, IR_I32, total, value, NULL);
    if (!ir_equals(word.mask, false))
        ir_access(ir, IR_ATOMIC, IR_I32, word, value, NULL);
}

bool ir_keep_tallies(struct ir_program *ir)
{
    struct tallying tallying = {{ir, visit}};
    const struct ir_scope *old = ir->root;

    if (ir->info.stage == SC_STAGE_COMPUTE && !ir->orders_buffers && !ir->subroutines)
        find_tallies(&tallying);
    if (!tallying.count)
        return false;
    ir->has_one_vector_loop = false;
    ir_begin_program(ir);
    for (uint32_t i = 0; i < tallying.count; i++)
        begin_tally(ir, &tallying.tallies[i]);
    ir_rewrite_scope(&tallying.rewriter, old);
    for (uint32_t i = 0; i < tallying.count && !ir->unreachable; i++)
        apply_totals(ir, &tallying.tallies[i]);
    return true;
}
