/* Checked access to the operands of an instruction, and the definition of its result. */
#include <string.h>

#include "shader_jit/spirv/reader.h"

void spirv_require(struct spirv_reader *reader, bool condition, const char *problem)
{
    if (!condition)
        ir_fail(reader->ir, "%s", problem);
}

uint32_t spirv_word(struct spirv_reader *reader, uint32_t index)
{
    spirv_require(reader, index < spirv_length(reader), "an operand is missing");
    return reader->instruction[index];
}

const char *spirv_string(struct spirv_reader *reader, const uint32_t *instruction, uint32_t index)
{
    uint32_t length = spirv_length_of(instruction);

    spirv_require(reader,
                  index < length &&
                      memchr(instruction + index, 0, (length - index) * sizeof(uint32_t)),
                  "a string has no end");
    return (const char *)(instruction + index);
}

struct spirv_id *spirv_id(struct spirv_reader *reader, uint32_t id)
{
    if (id == 0 || id >= reader->id_bound)
        ir_fail(reader->ir, "id %u is outside the module's bound of %u", id, reader->id_bound);
    if (!reader->ids[id])
        reader->ids[id] = IR_NEW(reader->ir, struct spirv_id, 1);
    return reader->ids[id];
}

const struct spirv_decoration *spirv_decoration(struct spirv_reader *reader, uint32_t id,
                                                uint32_t member, SpvDecoration decoration)
{
    const struct spirv_decoration *found = spirv_id(reader, id)->decorations;

    while (found && (found->member != member || found->decoration != decoration))
        found = found->next;
    return found;
}

uint32_t spirv_decoration_value(struct spirv_reader *reader, uint32_t id, SpvDecoration decoration)
{
    const struct spirv_decoration *found = spirv_decoration(reader, id, SPIRV_WHOLE, decoration);

    return found ? found->value : 0;
}

const struct spirv_decoration *spirv_result_decoration(struct spirv_reader *reader,
                                                       SpvDecoration decoration)
{
    return spirv_decoration(reader, spirv_word(reader, 2), SPIRV_WHOLE, decoration);
}

const struct spirv_type *spirv_type(struct spirv_reader *reader, uint32_t index)
{
    const struct spirv_id *id = spirv_id(reader, spirv_word(reader, index));

    if (id->kind != SPIRV_TYPE)
        ir_fail(reader->ir, "%%%u is not a type", spirv_word(reader, index));
    return id->type;
}

/* SPIR-V lets a value leave the construct that computed it. Here it goes through a variable. */
struct ir_node *spirv_use(struct spirv_reader *reader, struct ir_node *node)
{
    struct ir_program *ir = reader->ir;

    if (!node || node->parent->open)
        return node;
    if (!node->next || node->next->op != IR_SET || node->next->replacement != node) {
        union ir_immediate place = {.variable = ir_new_variable(ir, 1)};
        struct ir_node *set =
            ir_new_node(ir, IR_SET, IR_VOID, place, (struct ir_node *[]){ir_u32(ir, 0), node}, 2);

        set->replacement = node;
        ir_insert_after(node, set);
    }
    return ir_get(ir, node->type, node->next->immediate.variable, 0);
}

struct ir_node **spirv_new_scalars(struct spirv_reader *reader, const struct spirv_type *type)
{
    if (type->scalar_count > SPIRV_MAX_VALUE_SCALARS)
        ir_fail(reader->ir, "a value has more than %u scalars", SPIRV_MAX_VALUE_SCALARS);
    reader->instructions_read += type->scalar_count / SPIRV_MAX_NUMBERS;
    return IR_NEW(reader->ir, struct ir_node *, type->scalar_count);
}

struct spirv_value spirv_value(struct spirv_reader *reader, uint32_t index)
{
    const struct spirv_id *id = spirv_id(reader, spirv_word(reader, index));

    if (id->kind == SPIRV_POINTER) {
        struct spirv_type *type = IR_NEW(reader->ir, struct spirv_type, 1);

        *type = spirv_pointer_type(id->pointer->storage,
                                   id->pointer->is_untyped ? &spirv_no_type : id->pointer->type);
        return (struct spirv_value){type,
                                    spirv_pointer_scalars(reader, spirv_pointer(reader, index))};
    }
    if (id->kind != SPIRV_VALUE)
        ir_fail(reader->ir, "%%%u is not a value that has been defined", spirv_word(reader, index));

    struct spirv_value value = id->value;

    for (uint32_t i = 0; i < value.type->scalar_count; i++) {
        if (value.scalars[i]->parent->open)
            continue;
        if (value.scalars == id->value.scalars) {
            value.scalars = memcpy(spirv_new_scalars(reader, value.type), value.scalars,
                                   value.type->scalar_count * sizeof(*value.scalars));
        }
        value.scalars[i] = spirv_use(reader, value.scalars[i]);
    }
    return value;
}

struct ir_node *spirv_scalar(struct spirv_reader *reader, uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);

    spirv_require(reader, value.type->scalar_count == 1, "an operand is not a scalar");
    return value.scalars[0];
}

uint32_t spirv_constant_of_id(struct spirv_reader *reader, uint32_t id)
{
    const struct spirv_id *known = spirv_id(reader, id);

    spirv_require(reader,
                  known->kind == SPIRV_VALUE && known->value.type->scalar_count == 1 &&
                      ir_is_constant(known->value.scalars[0]),
                  "an operand is not a constant");
    return SC_MIN(known->value.scalars[0]->immediate.bits, UINT32_MAX);
}

uint32_t spirv_constant(struct spirv_reader *reader, uint32_t index)
{
    return spirv_constant_of_id(reader, spirv_word(reader, index));
}

struct ir_node *spirv_index(struct spirv_reader *reader, uint32_t index)
{
    return ir_resize(reader->ir, IR_SIGN_EXTEND, IR_I32, spirv_scalar(reader, index));
}

struct spirv_numbers spirv_numbers(struct spirv_reader *reader, uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);
    struct spirv_numbers numbers = {.count = value.type->scalar_count, .type = value.type};

    spirv_require(reader, spirv_is_numeric(value.type), "an operand is not made of numbers");
    for (uint32_t i = 0; i < SPIRV_MAX_NUMBERS; i++) {
        if (i >= numbers.count)
            numbers.at[i] = numbers.at[0];
        else if (value.type->is_half)
            numbers.at[i] = ir_convert(reader->ir, IR_HALF_TO_FLOAT, IR_F32, value.scalars[i]);
        else
            numbers.at[i] = value.scalars[i];
    }
    return numbers;
}

struct spirv_id *spirv_result(struct spirv_reader *reader, uint32_t id)
{
    struct spirv_id *result = spirv_id(reader, id);

    /* A function's values are defined again at each call. */
    if (result->kind != SPIRV_UNDEFINED && result->kind != SPIRV_VALUE &&
        result->kind != SPIRV_POINTER)
        ir_fail(reader->ir, "%%%u is defined twice", id);
    return result;
}

void spirv_define(struct spirv_reader *reader, struct ir_node **scalars, uint32_t count)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    struct spirv_id *id = spirv_result(reader, spirv_word(reader, 2));
    const uint8_t *types = spirv_scalar_types(reader, type);

    spirv_require(reader, count == type->scalar_count, "the result does not have its type's size");
    for (uint32_t i = 0; i < count; i++) {
        spirv_require(reader, scalars[i] && scalars[i]->type == types[i],
                      "the result does not have its type");
    }
    id->kind = SPIRV_VALUE;
    id->value = (struct spirv_value){type, scalars};
}

void spirv_define_numbers(struct spirv_reader *reader, struct ir_node *const *numbers)
{
    const struct spirv_type *type = spirv_type(reader, 1);

    spirv_require(reader, type->scalar_count <= SPIRV_MAX_NUMBERS, "the result type is too large");

    const uint8_t *types = spirv_scalar_types(reader, type);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->scalar_count; i++) {
        bool rounds = numbers[i] && types[i] == IR_I16 && ir_is_float(numbers[i]->type);

        scalars[i] = rounds ? spirv_round_to_half(reader->ir, numbers[i]) : numbers[i];
    }
    spirv_define(reader, scalars, type->scalar_count);
}

void spirv_define_scalar(struct spirv_reader *reader, struct ir_node *scalar)
{
    spirv_define_numbers(reader, (struct ir_node *[SPIRV_MAX_NUMBERS]){scalar});
}

void spirv_alias(struct spirv_reader *reader, uint32_t id, uint32_t index)
{
    const struct spirv_id *original = spirv_id(reader, spirv_word(reader, index));
    struct spirv_id *alias = spirv_result(reader, id);

    if (original->kind == SPIRV_POINTER) {
        alias->pointer = original->pointer;
        alias->kind = SPIRV_POINTER;
    } else {
        alias->value = spirv_value(reader, index);
        alias->kind = SPIRV_VALUE;
    }
}
