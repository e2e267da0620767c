#include "shader_jit/ir/build.h"

#include <string.h>

#include "shader_jit/ir/fold.h"
#include "shader_jit/ir/validate.h"

#define FIRST_KNOWN_CAPACITY 1024
/* Constant offsets below this move into the immediate, where x86 adds them for nothing. */
#define MAX_IMMEDIATE_OFFSET (1u << 28)

void ir_begin_program(struct ir_program *ir)
{
    if (ir->root)
        ir->root->open = false;
    ir->root = ir->scope = IR_NEW(ir, struct ir_scope, 1);
    ir->root->open = ir->everywhere.open = true;
    ir->unreachable = false;
    ir->node_count = ir->known_count = 0;
    if (ir->known)
        memset(ir->known, 0, ir->known_capacity * sizeof(*ir->known));
}

struct ir_node *ir_new_node(struct ir_program *ir, enum ir_op op, enum ir_type type,
                            union ir_immediate immediate, struct ir_node *const *operands,
                            uint32_t operand_count)
{
    if (++ir->node_count > IR_MAX_NODES)
        ir_fail(ir, "the shader has more than %u scalar operations", IR_MAX_NODES);

    struct ir_node *node = ir_allocate(ir, sizeof(*node) + operand_count * sizeof(*operands));

    node->op = op;
    node->type = type;
    node->immediate = immediate;
    node->operand_count = operand_count;
    for (uint32_t i = 0; i < operand_count; i++)
        node->operands[i] = operands[i];
    return node;
}

void ir_append(struct ir_program *ir, struct ir_node *node)
{
    struct ir_scope *scope = ir->scope;

    node->parent = scope;
    *(scope->last ? &scope->last->next : &scope->first) = node;
    scope->last = node;
}

void ir_insert_after(struct ir_node *place, struct ir_node *node)
{
    node->parent = place->parent;
    node->next = place->next;
    place->next = node;
    if (node->parent->last == place)
        node->parent->last = node;
}

static uint32_t hash_of(const struct ir_request *request)
{
    const uint64_t multiplier = 0x9e3779b97f4a7c15u;
    uint64_t hash = (request->op << 8 | request->type) * multiplier;

    hash = ((hash ^ hash >> 32) + request->immediate.bits) * multiplier;
    hash = ((hash ^ hash >> 32) + request->immediate.high_bits) * multiplier;
    for (uint32_t i = 0; i < request->operand_count; i++)
        hash = ((hash ^ hash >> 32) + (uintptr_t)request->operands[i]) * multiplier;
    return hash >> 32;
}

static bool matches(const struct ir_node *node, const struct ir_request *request)
{
    if (node->op != request->op || node->type != request->type ||
        node->immediate.bits != request->immediate.bits ||
        node->immediate.high_bits != request->immediate.high_bits ||
        node->operand_count != request->operand_count)
        return false;
    for (uint32_t i = 0; i < node->operand_count; i++) {
        if (node->operands[i] != request->operands[i])
            return false;
    }
    return true;
}

static void grow_known(struct ir_program *ir)
{
    uint32_t capacity = ir->known ? ir->known_capacity * 4 : FIRST_KNOWN_CAPACITY;
    struct ir_node **known = IR_NEW(ir, struct ir_node *, capacity);

    for (uint32_t i = 0; i < ir->known_capacity; i++) {
        if (!ir->known[i])
            continue;

        uint32_t place = ir->known[i]->hash;

        while (known[place & (capacity - 1)])
            place++;
        known[place & (capacity - 1)] = ir->known[i];
    }
    ir->known = known;
    ir->known_capacity = capacity;
}

static struct ir_node *find_or_add(struct ir_program *ir, const struct ir_request *request)
{
    if (ir->known_count >= ir->known_capacity / 2)
        grow_known(ir);

    uint32_t hash = hash_of(request), last = ir->known_capacity - 1, place = hash & last;

    while (ir->known[place] &&
           (ir->known[place]->hash != hash || !matches(ir->known[place], request)))
        place = (place + 1) & last;
    if (ir->known[place] && ir->known[place]->parent->open)
        return ir->known[place];

    struct ir_node *node = ir_new_node(ir, request->op, request->type, request->immediate,
                                       request->operands, request->operand_count);

    ir->known_count += !ir->known[place];
    ir->known[place] = node;
    node->hash = hash;
    if (node->op == IR_CONSTANT || node->op == IR_UNDEFINED) {
        uint64_t bits = node->immediate.bits;

        node->parent = &ir->everywhere;
        node->shape = (struct ir_shape){NULL, SC_LANES, bits ? __builtin_ctzll(bits) : 64};
    } else {
        ir_append(ir, node);
    }
    return node;
}

/* Whether an equal node that is in scope will do instead. */
static bool prepare_for_sharing(struct ir_program *ir, struct ir_request *request)
{
    struct ir_access *access = &request->immediate.access;

    if (ir_is_load(request->op)) {
        access->epoch = access->space == IR_SPACE_CONSTANT ? 0 : ir->epoch;
        return !(access->flags & IR_ACCESS_VOLATILE);
    }
    if (request->op == IR_READ_SLOT)
        return request->immediate.io.interface == IR_INPUTS;
    return ir_ops[request->op].flags & IR_PURE;
}

struct ir_node *ir_build(struct ir_program *ir, enum ir_op op, enum ir_type type,
                         union ir_immediate immediate, struct ir_node *const *operands,
                         uint32_t operand_count)
{
    struct ir_request request = {op, type, immediate, operands, operand_count};

    if (!ir_types_are_valid(&request))
        ir_fail(ir, "an operand has the wrong type");

    struct ir_node *node = ir_fold(ir, &request);

    if (node)
        return node;
    if (prepare_for_sharing(ir, &request))
        return find_or_add(ir, &request);
    node = ir_new_node(ir, op, type, request.immediate, operands, operand_count);
    ir_append(ir, node);
    if (ir_has(node, IR_EFFECT) && ir_has(node, IR_ADDRESSES | IR_KEEPS_ORDER))
        ir->epoch++;
    return node;
}

struct ir_node *ir_constant(struct ir_program *ir, enum ir_type type, uint64_t bits)
{
    return find_or_add(ir,
                       &(struct ir_request){IR_CONSTANT, type, {.bits = bits & ir_all_ones(type)}});
}

struct ir_node *ir_float(struct ir_program *ir, enum ir_type type, double value)
{
    return ir_constant(ir, type, ir_float_bits(type, value));
}

struct ir_node *ir_leaf(struct ir_program *ir, enum ir_op op, enum ir_type type)
{
    return ir_build(ir, op, type, IR_NO_IMMEDIATE, NULL, 0);
}

struct ir_node *ir_unary(struct ir_program *ir, enum ir_op op, struct ir_node *x)
{
    return IR_BUILD(ir, op, x->type, IR_NO_IMMEDIATE, x);
}

struct ir_node *ir_binary(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                          struct ir_node *y)
{
    return IR_BUILD(ir, op, ir_ops[op].flags & IR_COMPARES ? IR_BOOL : x->type, IR_NO_IMMEDIATE, x,
                    y);
}

struct ir_node *ir_with(struct ir_program *ir, enum ir_op op, struct ir_node *x, uint64_t bits)
{
    return ir_binary(ir, op, x, ir_constant(ir, x->type, bits));
}

struct ir_node *ir_with_float(struct ir_program *ir, enum ir_op op, struct ir_node *x, double y)
{
    return ir_binary(ir, op, x, ir_float(ir, x->type, y));
}

struct ir_node *ir_fma(struct ir_program *ir, struct ir_node *x, struct ir_node *y,
                       struct ir_node *z)
{
    return IR_BUILD(ir, IR_FMA, x->type, IR_NO_IMMEDIATE, x, y, z);
}

struct ir_node *ir_select(struct ir_program *ir, struct ir_node *condition, struct ir_node *yes,
                          struct ir_node *no)
{
    return IR_BUILD(ir, IR_SELECT, yes->type, IR_NO_IMMEDIATE, condition, yes, no);
}

struct ir_node *ir_convert(struct ir_program *ir, enum ir_op op, enum ir_type type,
                           struct ir_node *x)
{
    return IR_BUILD(ir, op, type, IR_NO_IMMEDIATE, x);
}

struct ir_node *ir_resize(struct ir_program *ir, enum ir_op extend, enum ir_type type,
                          struct ir_node *x)
{
    return ir_convert(ir, type < x->type ? IR_NARROW : extend, type, x);
}

struct ir_node *ir_to_word(struct ir_program *ir, struct ir_node *x)
{
    if (x->type == IR_BOOL)
        return ir_select(ir, x, ir_u32(ir, 1), ir_u32(ir, 0));
    if (ir_is_float(x->type))
        return ir_convert(ir, IR_BITCAST, ir_integer_type(ir_bit_width(x->type)), x);
    return x->type == IR_I64 ? x : ir_convert(ir, IR_ZERO_EXTEND, IR_I32, x);
}

struct ir_node *ir_from_word(struct ir_program *ir, enum ir_type type, struct ir_node *word)
{
    if (type == IR_BOOL)
        return ir_with(ir, IR_INE, word, 0);
    return ir_convert(ir, ir_is_float(type) ? IR_BITCAST : IR_NARROW, type, word);
}

struct ir_variable *ir_new_variable(struct ir_program *ir, uint32_t length)
{
    struct ir_variable *variable = IR_NEW(ir, struct ir_variable, 1);

    variable->length = length;
    return variable;
}

struct ir_node *ir_get(struct ir_program *ir, enum ir_type type, struct ir_variable *variable,
                       uint32_t index)
{
    union ir_immediate place = {.variable = variable, .index = index};

    return IR_BUILD(ir, IR_GET, type, place, ir_u32(ir, 0));
}

void ir_set(struct ir_program *ir, struct ir_variable *variable, uint32_t index,
            struct ir_node *value)
{
    union ir_immediate place = {.variable = variable, .index = index};

    IR_BUILD(ir, IR_SET, IR_VOID, place, ir_u32(ir, 0), value);
}

/*
 * Moves a constant addend into the immediate offset, and returns the rest. A negative one stays:
 * without it, the rest might not fit in a signed number at the far end of a buffer.
 */
static struct ir_node *split_addend(struct ir_program *ir, struct ir_node *sum, int32_t *immediate)
{
    struct ir_node *addend = sum->op == IR_IADD ? sum->operands[1] : sum;

    if (!ir_is_constant(addend) || addend->immediate.bits >= MAX_IMMEDIATE_OFFSET ||
        (uint32_t)*immediate >= MAX_IMMEDIATE_OFFSET)
        return sum;
    *immediate += (int32_t)addend->immediate.bits;
    return addend == sum ? ir_constant(ir, sum->type, 0) : sum->operands[0];
}

struct ir_node *ir_access(struct ir_program *ir, enum ir_op op, enum ir_type type,
                          struct ir_address address, struct ir_node *value,
                          struct ir_node *comparand)
{
    struct ir_node *offset =
        address.offset ? split_addend(ir, address.offset, &address.access.offset) : ir_u32(ir, 0);

    if (!address.limit)
        address.base = split_addend(ir, address.base, &address.access.offset);

    struct ir_node *operands[] = {
        address.mask ? address.mask : ir_bool(ir, true),
        address.base,
        offset,
        address.limit,
        value,
        comparand,
    };
    uint32_t count = comparand ? IR_COMPARAND + 1 : value ? IR_VALUE + 1 : IR_LIMIT + 1;

    return ir_build(ir, op, type, (union ir_immediate){.access = address.access}, operands, count);
}

struct ir_node *ir_load(struct ir_program *ir, enum ir_type type, struct ir_address address)
{
    return ir_access(ir, IR_LOAD, type, address, NULL, NULL);
}

void ir_store(struct ir_program *ir, struct ir_address address, struct ir_node *value)
{
    ir_access(ir, IR_STORE, IR_VOID, address, value, NULL);
}

struct ir_node *ir_table_address(struct ir_program *ir, const void *bytes, uint32_t size)
{
    return ir_build(ir, IR_TABLE_ADDRESS, IR_I64,
                    (union ir_immediate){.table = bytes, .table_size = size}, NULL, 0);
}

struct ir_node *ir_load_member(struct ir_program *ir, enum ir_type type, struct ir_node *structure,
                               size_t offset)
{
    struct ir_access access = {.offset = offset, .flags = IR_ACCESS_SAFE};

    return ir_load(ir, type, (struct ir_address){.base = structure, .access = access});
}

struct ir_node *ir_scratch_address(struct ir_program *ir)
{
    return sc_has_workgroups(ir->info.stage) ? IR_CALL_MEMBER(ir, IR_I64, sc_compute_call, scratch)
                                             : IR_CALL_MEMBER(ir, IR_I64, sc_shader_call, scratch);
}

struct ir_node *ir_bindings_address(struct ir_program *ir)
{
    return sc_has_workgroups(ir->info.stage) ? IR_CALL_MEMBER(ir, IR_I64, sc_compute_call, bindings)
                                             : IR_CALL_MEMBER(ir, IR_I64, sc_shader_call, bindings);
}
