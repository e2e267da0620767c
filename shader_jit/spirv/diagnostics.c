/* Code that tells the user something: the checks of SCORIA_CHECK, and debug printf. */
#include <spirv/unified1/NonSemanticShaderDebugInfo100.h>
#include <string.h>

#include "shader_jit/reports.h"
#include "shader_jit/spirv/reader.h"

#define FIRST_OPERAND 5

/* Null unless the word names an OpString, or something that stands for one. */
static const char *string_operand(struct spirv_reader *reader, uint32_t index)
{
    const struct spirv_id *id = spirv_id(reader, spirv_word(reader, index));

    return id->kind == SPIRV_DEFINITION ? spirv_string(reader, id->instruction, 2) : NULL;
}

void spirv_read_line(struct spirv_reader *reader)
{
    bool has_line = spirv_opcode(reader) == SpvOpLine;

    reader->source_file = has_line ? string_operand(reader, 1) : NULL;
    reader->source_line = has_line ? spirv_word(reader, 2) : 0;
}

void spirv_read_debug_info(struct spirv_reader *reader)
{
    struct spirv_id *result = spirv_id(reader, spirv_word(reader, 2));

    switch (spirv_word(reader, 4)) {
    case NonSemanticShaderDebugInfo100DebugSource:
        if (result->kind == SPIRV_UNDEFINED && string_operand(reader, FIRST_OPERAND)) {
            result->kind = SPIRV_DEFINITION;
            result->instruction = spirv_id(reader, spirv_word(reader, FIRST_OPERAND))->instruction;
        }
        break;
    case NonSemanticShaderDebugInfo100DebugLine:
        reader->source_file = string_operand(reader, FIRST_OPERAND);
        reader->source_line = spirv_constant(reader, FIRST_OPERAND + 1);
        break;
    case NonSemanticShaderDebugInfo100DebugNoLine:
        reader->source_file = NULL;
        break;
    default:
        break;
    }
}

void spirv_read_printf(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    const char *format = string_operand(reader, FIRST_OPERAND);
    uint32_t count = 0;

    spirv_require(reader, format && reader->call.number,
                  "it has no format, or is outside a function");
    for (uint32_t i = FIRST_OPERAND + 1; i < spirv_length(reader); i++)
        count += SC_MIN(spirv_value(reader, i).type->scalar_count, SPIRV_MAX_NUMBERS);

    size_t size = sizeof(struct sc_print_site) + count + strlen(format) + 1;
    struct sc_print_site *site = ir_allocate(ir, size);
    uint32_t frame = spirv_new_frame(reader, count);
    struct ir_scope *effect = spirv_begin_side_effect(reader, IR_VOID);

    for (uint32_t i = FIRST_OPERAND + 1; i < spirv_length(reader); i++) {
        struct spirv_value value = spirv_value(reader, i);

        for (uint32_t j = 0; j < SC_MIN(value.type->scalar_count, SPIRV_MAX_NUMBERS); j++) {
            struct ir_node *x =
                value.type->is_half ? spirv_numbers(reader, i).at[j] : value.scalars[j];
            char kind = ir_is_float(x->type) ? 'f' : value.type->is_signed ? 'i' : 'u';

            if (kind == 'f')
                x = ir_convert(ir, IR_FLOAT_TO_FLOAT, IR_F64, x);
            else if (kind == 'i')
                x = ir_convert(ir, IR_SIGN_EXTEND, IR_I64, x);
            else
                x = ir_convert(ir, IR_ZERO_EXTEND, IR_I64, ir_to_word(ir, x));
            spirv_put_in_frame(reader, frame, site->scalar_count, x);
            site->text[site->scalar_count++] = kind;
        }
    }
    memcpy(site->text + count, format, strlen(format) + 1);
    spirv_call_runtime(reader, "sc_print", frame, site, size);
    spirv_end_side_effect(reader, effect, NULL);
}

static bool is_checking(const struct spirv_reader *reader)
{
    return reader->source->options.flags & SC_COMPILE_CHECK;
}

static struct ir_node *invocation_coordinate(struct spirv_reader *reader, uint32_t axis)
{
    struct ir_program *ir = reader->ir;

    switch (ir->info.stage) {
    case SC_STAGE_TASK ... SC_STAGE_COMPUTE:
        return spirv_built_in(reader, SpvBuiltInGlobalInvocationId, axis);
    case SC_STAGE_RAY_GENERATION ... SC_STAGE_CALLABLE:
        return spirv_built_in(reader, SpvBuiltInLaunchIdKHR, axis);
    case SC_STAGE_FRAGMENT:
        return ir_convert(
            ir, IR_FLOAT_TO_SIGNED, IR_I32,
            ir_from_word(ir, IR_F32, spirv_read_slot(reader, SC_SLOT_POSITION + axis % 2)));
    case SC_STAGE_VERTEX:
        return spirv_read_slot(reader, SC_SLOT_VERTEX_INDEX);
    default:
        return spirv_read_slot(reader, SC_SLOT_PRIMITIVE_ID);
    }
}

void spirv_note_invocation(struct spirv_reader *reader)
{
    if (!is_checking(reader) || reader->ir->in_subroutine)
        return;
    if (!reader->report_frame)
        reader->report_frame = spirv_new_frame(reader, SC_CHECK_CELLS);
    for (uint32_t axis = 0; axis < 3; axis++)
        spirv_put_in_frame(reader, reader->report_frame, SC_CELL_INVOCATION + axis,
                           invocation_coordinate(reader, axis));
}

static void describe_object(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                            struct sc_check_site *site)
{
    uint32_t id = pointer->descriptor_id;

    if (id) {
        snprintf(site->object, sizeof(site->object), "set %u, binding %u",
                 spirv_decoration_value(reader, id, SpvDecorationDescriptorSet),
                 spirv_decoration_value(reader, id, SpvDecorationBinding));
    } else if (pointer->storage == SpvStorageClassUniformConstant) {
        snprintf(site->object, sizeof(site->object), "the %s heap",
                 pointer->heap == SC_SAMPLER_HEAP ? "sampler" : "resource");
    } else {
        snprintf(site->object, sizeof(site->object), "%s",
                 pointer->storage == SpvStorageClassWorkgroup      ? "a shared variable"
                 : pointer->storage == SpvStorageClassPushConstant ? "the block of push constants"
                                                                   : "a storage buffer");
    }
}

static struct sc_check_site *new_site(struct spirv_reader *reader,
                                      const struct spirv_pointer *pointer, const char *action,
                                      uint32_t size)
{
    struct sc_check_site *site = IR_NEW(reader->ir, struct sc_check_site, 1);

    site->stage = reader->ir->info.stage;
    site->size = size;
    snprintf(site->action, sizeof(site->action), "%s", action);
    describe_object(reader, pointer, site);
    if (reader->source_file)
        snprintf(site->source, sizeof(site->source), ", at %.100s:%u", reader->source_file,
                 reader->source_line);
    return site;
}

static void report_unless(struct spirv_reader *reader, struct ir_node *is_inside,
                          const struct sc_check_site *site, struct ir_node *place,
                          struct ir_node *limit)
{
    struct ir_program *ir = reader->ir;
    struct ir_scope *skip = ir_begin_block(ir);

    /* A helper's inputs are extrapolated, so its addresses are not the application's doing. */
    if (reader->is_helper)
        is_inside = ir_binary(ir, IR_OR, is_inside, ir_get(ir, IR_BOOL, reader->is_helper, 0));
    ir_jump_if(ir, is_inside, skip);
    if (!ir->unreachable) {
        spirv_note_invocation(reader);
        spirv_put_in_frame(reader, reader->report_frame, SC_CELL_PLACE, place);
        spirv_put_in_frame(reader, reader->report_frame, SC_CELL_LIMIT, limit);
        spirv_call_runtime(reader, "sc_report_bounds", reader->report_frame, site, sizeof(*site));
    }
    ir_jump(ir, skip, NULL, 0);
    ir_end_block(ir);
}

/* Bytes from the start of an object to the end of its last scalar: no padding follows. */
static uint32_t extent_of(const struct spirv_type *type, struct spirv_matrix_layout matrix)
{
    uint32_t extent = 0;

    if (type->scalar_count == 0 || type->length == 0)
        return type->scalar_count ? type->size : 0;
    if (type->opcode != SpvOpTypeStruct)
        return (type->length - 1) * spirv_element_stride(type, matrix) +
               extent_of(type->element, matrix);
    for (uint32_t i = 0; i < type->length; i++) {
        uint32_t end =
            type->members[i].offset + extent_of(type->members[i].type, type->members[i].matrix);

        extent = SC_MAX(extent, end);
    }
    return extent;
}

struct spirv_pointer spirv_check_access(struct spirv_reader *reader, struct spirv_pointer pointer,
                                        bool writes)
{
    struct ir_program *ir = reader->ir;

    if (!is_checking(reader) || pointer.place != SPIRV_IN_MEMORY || pointer.is_checked ||
        pointer.type->scalar_count - 1 >= SPIRV_MAX_VALUE_SCALARS)
        return pointer;

    uint32_t size = extent_of(pointer.type, pointer.matrix);
    const struct sc_check_site *site =
        new_site(reader, &pointer, writes ? "writes" : "reads", size);

    pointer.is_checked = true;
    if (pointer.limit) {
        struct ir_node *bound =
            ir_with(ir, IR_ISUB, ir_with(ir, IR_UMAX, pointer.limit, size - 1), size - 1);

        report_unless(reader, ir_binary(ir, IR_ULT, pointer.offset, bound), site, pointer.offset,
                      pointer.limit);
        return pointer;
    }
    spirv_note_invocation(reader);
    spirv_put_in_frame(reader, reader->report_frame, SC_CELL_PLACE,
                       pointer.offset
                           ? ir_binary(ir, IR_IADD, pointer.base,
                                       ir_convert(ir, IR_SIGN_EXTEND, IR_I64, pointer.offset))
                           : pointer.base);
    spirv_call_runtime(reader, "sc_check_addresses", reader->report_frame, site, sizeof(*site));
    pointer.limit =
        ir_select(ir, spirv_take_from_frame(reader, reader->report_frame, SC_CELL_LIMIT, IR_BOOL),
                  ir_u32(ir, INT32_MAX), ir_u32(ir, 0));
    return pointer;
}

void spirv_check_index(struct spirv_reader *reader, struct ir_node *index, struct ir_node *count,
                       const char *array)
{
    struct sc_check_site *site = new_site(reader, &(struct spirv_pointer){0}, "writes", 0);

    snprintf(site->object, sizeof(site->object), "%s", array);
    report_unless(reader, ir_binary(reader->ir, IR_ULT, index, count), site, index, count);
}

/* The index is clamped where the descriptor is read. */
void spirv_check_descriptor_index(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    uint32_t set;

    if (!is_checking(reader) || spirv_uses_heaps(reader))
        return;

    struct ir_node *count = ir_u32(ir, spirv_binding(reader, pointer->descriptor_id, &set)->count);

    report_unless(reader, ir_binary(ir, IR_ULT, pointer->offset, count),
                  new_site(reader, pointer, "uses", 0), pointer->offset, count);
}
