/*
 * A long switch whose cases only pick constants becomes a look-up. Its code then has one size for
 * any number of cases, and lanes that differ no longer take turns.
 *
 *     switch (k) {
 *     case 10: x = 7; break;                 i = min(k - 10, 989)
 *     ...                         becomes    if (i == k - 10 && is_named[i])
 *     case 999: x = 3; break;                    x = values[i]
 *     }
 *
 * The reader has made the switch a search in nested blocks (spirv/switches.c). The tables are
 * filled by running that search for each value. It gives up if the cases are sparse.
 */
#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"

/* Fewer are as quick to test one by one. */
#define MIN_CASES 9
#define MAX_ENTRIES_PER_CASE 4
/* Operations between the selector and a condition. It bounds the recursion. */
#define MAX_CONDITION_DEPTH 16

struct search {
    const struct ir_scope *block;
    const struct ir_node *selector;
    const struct ir_node *first_case; /* Its jump. All go to one place. */
    int64_t least, most;
    uint32_t count; /* Of literals. */
};

static bool is_inside(const struct search *search, const struct ir_node *node)
{
    return node->position >= search->block->node->position && node->position < search->block->end;
}

/* False unless the condition holds only where the selector equals one of some literals. */
static bool note_literals(struct search *search, const struct ir_node *condition, uint32_t depth)
{
    struct ir_node *const *operands = condition->operands;

    if (condition->op == IR_OR && depth < MAX_CONDITION_DEPTH)
        return note_literals(search, operands[0], depth + 1) &&
               note_literals(search, operands[1], depth + 1);
    if (condition->op != IR_IEQ || operands[0]->type != IR_I32 || !ir_is_constant(operands[1]) ||
        is_inside(search, operands[0]) || (search->selector && operands[0] != search->selector))
        return false;

    int64_t literal = ir_signed_value(IR_I32, operands[1]->immediate.bits);

    search->selector = operands[0];
    search->least = SC_MIN(search->least, literal);
    search->most = SC_MAX(search->most, literal);
    search->count++;
    return true;
}

static bool is_word_constant(const struct ir_node *value)
{
    return ir_is_constant(value) && ir_bit_width(value->type) <= 32;
}

/* Each value that a case passes on is a constant in all cases, or the same in all. */
static bool note_case(struct search *search, const struct ir_node *jump)
{
    const struct ir_node *test = jump->parent->node;
    const struct ir_node *first = search->first_case ? search->first_case : jump;

    if (test->op != IR_IF || jump->parent->first != jump ||
        jump->immediate.scope != first->immediate.scope ||
        !note_literals(search, test->operands[0], 0))
        return false;
    for (uint32_t i = 0; i < jump->operand_count; i++) {
        const struct ir_node *value = jump->operands[i];

        if (!(is_word_constant(value) && is_word_constant(first->operands[i])) &&
            (value != first->operands[i] || is_inside(search, value)))
            return false;
    }
    search->first_case = first;
    return true;
}

static bool is_search(struct search *search)
{
    IR_FOR_EACH_NODE_IN (node, search->block) {
        if (node->op == IR_JUMP && !is_inside(search, node->immediate.scope->node)) {
            if (!note_case(search, node))
                return false;
        } else if (!ir_has(node, IR_LANEWISE) && node->op != IR_JUMP && node->op != IR_BLOCK &&
                   node->op != IR_IF) {
            return false;
        }
    }
    return search->count >= MIN_CASES &&
           search->most - search->least < (int64_t)search->count * MAX_ENTRIES_PER_CASE;
}

/* False if the value depends on more than the selector. */
static bool evaluate(const struct search *search, uint32_t selected, const struct ir_node *node,
                     uint32_t depth, uint64_t *value)
{
    const struct ir_node *selector = search->selector;
    uint64_t operands[3] = {0};

    if (node == selector || ir_is_constant(node)) {
        *value = ir_is_constant(node) ? node->immediate.bits : selected;
        return true;
    }
    /* The builder merges a constant that the selector adds with one that is added to it. */
    if (selector->op == IR_IADD && node == selector->operands[0] &&
        ir_is_constant(selector->operands[1])) {
        *value = (uint32_t)(selected - selector->operands[1]->immediate.bits);
        return true;
    }
    if (!ir_has(node, IR_LANEWISE) || node->op == IR_SELECT || depth > MAX_CONDITION_DEPTH)
        return false;
    for (uint32_t i = 0; i < node->operand_count; i++) {
        if (!evaluate(search, selected, node->operands[i], depth + 1, &operands[i]))
            return false;
    }
    *value = ir_evaluate(node->op, node->type, node->operands[0]->type, operands);
    return true;
}

/* The jump by which a value of the selector leaves the search. Null if that can't be told. */
static const struct ir_node *run_search(const struct search *search, uint32_t selected)
{
    for (const struct ir_node *node = search->block->first;;) {
        uint64_t enters = node->op == IR_BLOCK;

        if (node->op == IR_IF && !evaluate(search, selected, node->operands[0], 0, &enters))
            return NULL;
        if (node->op == IR_JUMP) {
            const struct ir_scope *target = node->immediate.scope;

            if (target == search->block || !is_inside(search, target->node))
                return node;
            node = target->node;
        }
        node = enters ? ir_body(node)->first : node->next;
    }
}

static struct ir_node *look_up(struct ir_program *ir, const uint32_t *table, uint32_t size,
                               struct ir_node *index)
{
    return ir_load(ir, IR_I32,
                   (struct ir_address){.base = ir_table_address(ir, table, size * sizeof(*table)),
                                       .offset = ir_with(ir, IR_IMUL, index, sizeof(*table))});
}

static bool build_tables(struct ir_program *ir, const struct search *search)
{
    const struct ir_node *first = search->first_case;
    uint32_t size = search->most - search->least + 1, count = first->operand_count;
    /* One for each value that the cases pass on, and then whether an entry is a case's. */
    uint32_t *tables = IR_NEW(ir, uint32_t, (size_t)size *(count + 1)),
             *is_named = tables + (size_t)size * count, named_count = 0;

    for (uint32_t entry = 0; entry < size; entry++) {
        const struct ir_node *jump = run_search(search, search->least + entry);

        if (!jump)
            return false;
        named_count += is_named[entry] = jump->immediate.scope != search->block;
        for (uint32_t i = 0; is_named[entry] && i < count; i++)
            tables[i * size + entry] = jump->operands[i]->immediate.bits;
    }

    struct ir_node *distance = ir_with(ir, IR_ISUB, ir_map(ir, search->selector), search->least);
    struct ir_node *index = ir_with(ir, IR_UMIN, distance, size - 1);
    struct ir_node *is_case = ir_binary(ir, IR_IEQ, index, distance);

    if (named_count < size)
        is_case = ir_binary(ir, IR_AND, is_case,
                            ir_with(ir, IR_INE, look_up(ir, is_named, size, index), 0));
    if (!ir_begin_if(ir, is_case))
        return true;

    struct ir_node **values = ir_map_operands(ir, first, 0);

    for (uint32_t i = 0; i < count; i++) {
        if (is_word_constant(first->operands[i]))
            values[i] = ir_from_word(ir, values[i]->type,
                                     look_up(ir, tables + (size_t)i * size, size, index));
    }
    ir_jump(ir, first->immediate.scope->replacement, values, count);
    ir_end_if(ir);
    return true;
}

static bool find_search(const struct ir_node *node, struct search *search)
{
    *search = (struct search){ir_body(node), .least = INT64_MAX, .most = INT64_MIN};
    return node->op == IR_BLOCK && !search->block->phi_count && is_search(search);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct search search;

    if (!find_search(old, &search) || !build_tables(rewriter->ir, &search))
        ir_copy(rewriter, old);
}

bool ir_tabulate_switches(struct ir_program *ir)
{
    struct search search;

    ir_number(ir);
    IR_FOR_EACH_NODE (node, ir) {
        if (find_search(node, &search)) {
            ir_rewrite(&(struct ir_rewriter){ir, visit});
            return true;
        }
    }
    return false;
}
