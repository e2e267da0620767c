/*
 * A switch becomes a test for each chain of cases that fall into one another, with the default's
 * chain last. A long run of tests is halved again and again, and a half is skipped unless the
 * selector lies in the range of its literals. If the cases are in order, that is a binary search.
 */
#include <string.h>

#include "shader_jit/spirv/control_flow.h"

/* Up to here, chains are tested one after another. */
#define MAX_UNGUARDED_CHAINS 8

struct literal {
    struct literal *next;
    int64_t value;
};

struct switch_case {
    uint32_t label;
    struct literal *literals;
    struct switch_case *falls_to;
    bool is_fallen_into;
};

struct switch_cases {
    uint32_t header; /* The label of the block that ends in the switch. */
    struct ir_node *selector;
    struct switch_case *all, *otherwise;
    uint32_t count;
    uint32_t search; /* What the first block of each case is marked with. */
};

#define FOR_EACH_CASE(each, first) \
    for (const struct switch_case *each = (first); each; each = each->falls_to)

static struct switch_case *case_of(struct spirv_reader *reader, struct switch_cases *cases,
                                   uint32_t label)
{
    struct spirv_block *block = spirv_block_of(reader, label);

    if (block->searched_by != cases->search) {
        block->searched_by = cases->search;
        block->case_index = cases->count;
        cases->all[cases->count++] = (struct switch_case){label};
    }
    return &cases->all[block->case_index];
}

struct pending_label {
    struct pending_label *next;
    uint32_t label;
};

static void push_label(struct spirv_reader *reader, struct pending_label **pending, uint32_t label)
{
    struct pending_label *added = IR_NEW(reader->ir, struct pending_label, 1);

    *added = (struct pending_label){*pending, label};
    *pending = added;
}

/* Loops and switches can be left only through their merge blocks, so they are stepped over. */
static void push_successors(struct spirv_reader *reader, struct pending_label **pending,
                            const struct spirv_block *block)
{
    SpvOp opcode = spirv_opcode_of(block->terminator);

    spirv_count_work(reader, 1);
    reader->instruction = block->merge;
    if (block->merge && (spirv_opcode(reader) == SpvOpLoopMerge || opcode == SpvOpSwitch)) {
        push_label(reader, pending, spirv_word(reader, 1));
        return;
    }
    reader->instruction = block->terminator;
    if (opcode == SpvOpBranch)
        push_label(reader, pending, spirv_word(reader, 1));
    for (uint32_t i = 2; opcode == SpvOpBranchConditional && i < 4; i++)
        push_label(reader, pending, spirv_word(reader, i));
}

static void find_fall_through(struct spirv_reader *reader, const struct switch_cases *cases,
                              struct switch_case *from)
{
    struct pending_label *pending = NULL;
    uint32_t search = ++reader->search_count;

    if (!spirv_block_of(reader, from->label)->target)
        push_successors(reader, &pending, spirv_block_of(reader, from->label));
    while (pending && !from->falls_to) {
        struct spirv_block *block = spirv_block_of(reader, pending->label);

        pending = pending->next;
        if (block->target || block->searched_by == search)
            continue;
        if (block->searched_by == cases->search) {
            from->falls_to = &cases->all[block->case_index];
            spirv_require(reader, !from->falls_to->is_fallen_into, "two cases fall into one");
            from->falls_to->is_fallen_into = true;
        } else {
            block->searched_by = search;
            push_successors(reader, &pending, block);
        }
    }
}

static struct switch_cases collect_cases(struct spirv_reader *reader, uint32_t header)
{
    struct switch_cases cases = {header, spirv_scalar(reader, 1),
                                 IR_NEW(reader->ir, struct switch_case, spirv_length(reader)),
                                 .search = ++reader->search_count};
    uint32_t literal_words = cases.selector->type == IR_I64 ? 2 : 1;

    for (uint32_t i = 3; i < spirv_length(reader); i += literal_words + 1) {
        struct switch_case *each = case_of(reader, &cases, spirv_word(reader, i + literal_words));
        struct literal *literal = IR_NEW(reader->ir, struct literal, 1);
        uint64_t bits = 0;

        memcpy(&bits, reader->instruction + i, literal_words * sizeof(uint32_t));
        *literal = (struct literal){each->literals, ir_signed_value(cases.selector->type, bits)};
        each->literals = literal;
    }
    cases.otherwise = case_of(reader, &cases, spirv_word(reader, 2));
    for (uint32_t i = 0; i < cases.count; i++)
        find_fall_through(reader, &cases, &cases.all[i]);
    return cases;
}

static struct ir_node *names_case(struct ir_program *ir, struct ir_node *selector,
                                  const struct switch_case *each)
{
    struct ir_node *named = ir_bool(ir, false);

    for (const struct literal *literal = each->literals; literal; literal = literal->next)
        named = ir_binary(ir, IR_OR, named, ir_with(ir, IR_IEQ, selector, literal->value));
    return named;
}

static struct ir_node *names_chain(struct ir_program *ir, struct ir_node *selector,
                                   const struct switch_case *first)
{
    struct ir_node *named = ir_bool(ir, false);

    FOR_EACH_CASE (each, first)
        named = ir_binary(ir, IR_OR, named, names_case(ir, selector, each));
    return named;
}

/* The cases of a chain follow each other, and each is skipped by those who chose a later one. */
static void read_chain(struct spirv_reader *reader, const struct switch_cases *cases,
                       const struct switch_case *first)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *has_entered = ir_bool(ir, false);
    const struct switch_case *current = first;

    /* Whoever falls into a case writes its phis again. */
    FOR_EACH_CASE (each, first)
        spirv_write_phis(reader, cases->header, each->label);
    for (; current->falls_to && !ir->unreachable; current = current->falls_to) {
        has_entered = ir_binary(ir, IR_OR, has_entered, names_case(ir, cases->selector, current));
        if (current == cases->otherwise)
            has_entered = ir_binary(ir, IR_OR, has_entered,
                                    ir_not(ir, names_chain(ir, cases->selector, first)));

        struct spirv_exit next = spirv_open_exit(reader, current->falls_to->label);

        ir_jump_if(ir, ir_not(ir, has_entered), next.block->target);
        spirv_read_from(reader, current->label);
        spirv_close_exit(reader, next);
    }
    spirv_read_from(reader, spirv_arrive(reader, current->label));
}

static struct ir_node *is_outside(struct ir_program *ir, struct ir_node *selector,
                                  const struct switch_case *const *chains, uint32_t count)
{
    int64_t least = INT64_MAX, most = INT64_MIN;

    for (uint32_t i = 0; i < count; i++) {
        FOR_EACH_CASE (each, chains[i]) {
            for (const struct literal *literal = each->literals; literal; literal = literal->next) {
                least = SC_MIN(least, literal->value);
                most = SC_MAX(most, literal->value);
            }
        }
    }
    return ir_not(ir, ir_with(ir, IR_ULE, ir_with(ir, IR_ISUB, selector, least),
                              (uint64_t)most - (uint64_t)least));
}

/* Those who name none of the chains go on past them. */
static void read_chains(struct spirv_reader *reader, const struct switch_cases *cases,
                        const struct switch_case *const *chains, uint32_t count)
{
    struct ir_program *ir = reader->ir;

    if (ir->unreachable)
        return;
    if (count > MAX_UNGUARDED_CHAINS) {
        struct ir_scope *past = ir_begin_block(ir);

        ir_jump_if(ir, is_outside(ir, cases->selector, chains, count), past);
        read_chains(reader, cases, chains, count / 2);
        read_chains(reader, cases, chains + count / 2, count - count / 2);
        ir_jump(ir, past, NULL, 0);
        ir_end_block(ir);
        return;
    }
    for (uint32_t i = 0; i < count && !ir->unreachable; i++) {
        if (ir_begin_if(ir, names_chain(ir, cases->selector, chains[i]))) {
            read_chain(reader, cases, chains[i]);
            ir_end_if(ir);
        }
    }
}

void spirv_read_switch(struct spirv_reader *reader, uint32_t label)
{
    const uint32_t *instruction = reader->instruction;
    struct switch_cases cases = collect_cases(reader, label);
    const struct switch_case **chains = IR_NEW(reader->ir, const struct switch_case *, cases.count);
    const struct switch_case *last_chain = NULL;
    uint32_t chain_count = 0, chained_cases = 0;

    reader->instruction = instruction;
    for (const struct switch_case *first = cases.all; first < cases.all + cases.count; first++) {
        if (first->is_fallen_into)
            continue;
        FOR_EACH_CASE (each, first) {
            chained_cases++;
            last_chain = each == cases.otherwise ? first : last_chain;
        }
        if (first != last_chain)
            chains[chain_count++] = first;
    }
    if (!last_chain || chained_cases != cases.count)
        ir_fail(reader->ir, "its cases fall through in a circle");
    read_chains(reader, &cases, chains, chain_count);
    if (!reader->ir->unreachable)
        read_chain(reader, &cases, last_chain);
}
