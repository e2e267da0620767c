/*
 * Inlining every call gives the best code, but a tree of calls can grow by it without bound. When a
 * shader would, its large functions that are called from several places become subroutines.
 *
 * A subroutine has copies of all that it reaches through pointers into the invocation's own state:
 * its "ports". They are copied in through its frame before the call, and back after it.
 */
#include <spirv/unified1/GLSL.std.450.h>

#include "shader_jit/reports.h"
#include "shader_jit/spirv/reader.h"

/* In SPIR-V instructions. Up to here, a shader is inlined whole. */
#define MAX_INLINED_SHADER 20000
/* Up to here, a function is too small to be worth its frame. */
#define MAX_INLINED_FUNCTION 500
/* Copying more than this at each call would cost more than inlining. */
#define MAX_PORT_SCALARS 1024

struct port {
    struct port *next;
    uint32_t id;       /* Of the parameter or the global variable. */
    uint32_t argument; /* The word of a call that gives it. Zero for a global. */
    const struct spirv_type *type;
    enum { BY_VALUE, COPIED_IN, COPIED_BACK } passing;
};

struct spirv_survey {
    struct spirv_function *function;
    uint64_t whole_size, size; /* With every call inlined, and with subroutines. */
    uint32_t call_sites;
    bool is_being_surveyed, is_decided;
    bool must_be_inlined, is_subroutine;
    struct port *globals, *ports; /* The latter ends with the former. */
    uint32_t port_scalars;

    /* Once it has been called. */
    struct ir_function *code;
    uint32_t frame;
    struct spirv_survey *next_unread;
};

uint32_t spirv_new_frame(struct spirv_reader *reader, uint32_t cell_count)
{
    return ir_reserve_scratch(reader->ir, (uint64_t)cell_count * sizeof(union sc_frame_cell));
}

static struct ir_address cell_address(struct ir_program *ir, uint32_t frame, uint32_t cell)
{
    return (struct ir_address){
        .base = ir_scratch_address(ir),
        .access = {.offset = frame + cell * sizeof(union sc_frame_cell),
                   .elements = SC_ALL_LANES,
                   .space = IR_SPACE_PRIVATE},
    };
}

void spirv_put_in_frame(struct spirv_reader *reader, uint32_t frame, uint32_t cell,
                        struct ir_node *value)
{
    struct ir_program *ir = reader->ir;

    ir_access(ir, IR_STORE_ROW, IR_VOID, cell_address(ir, frame, cell), ir_to_word(ir, value),
              NULL);
}

struct ir_node *spirv_take_from_frame(struct spirv_reader *reader, uint32_t frame, uint32_t cell,
                                      enum ir_type type)
{
    struct ir_program *ir = reader->ir;
    enum ir_type word = ir_bit_width(type) == 64 ? IR_I64 : IR_I32;

    return ir_from_word(
        ir, type, ir_access(ir, IR_LOAD_ROW, word, cell_address(ir, frame, cell), NULL, NULL));
}

static void build_call(struct ir_program *ir, struct ir_function *function, uint32_t frame,
                       struct ir_node *site)
{
    IR_BUILD(ir, IR_CALL, IR_VOID, (union ir_immediate){.function = function}, ir_bool(ir, true),
             ir_with(ir, IR_IADD, ir_scratch_address(ir), frame), site);
}

void spirv_call_runtime(struct spirv_reader *reader, const char *name, uint32_t frame,
                        const void *site, uint32_t site_size)
{
    struct ir_function *function = IR_NEW(reader->ir, struct ir_function, 1);

    function->runtime_name = name;
    build_call(reader->ir, function, frame, ir_table_address(reader->ir, site, site_size));
}

static void add_port(struct spirv_reader *reader, struct spirv_survey *survey, struct port **list,
                     struct port port)
{
    /* Even an empty one counts, so that the lists stay short. */
    uint32_t scalars = SC_MAX(port.type->scalar_count, 1);

    if (scalars > MAX_PORT_SCALARS - survey->port_scalars) {
        survey->must_be_inlined = true;
        return;
    }
    survey->port_scalars += scalars;
    port.next = *list;
    *list = IR_NEW(reader->ir, struct port, 1);
    **list = port;
}

/* `word` may be a literal that only looks like an id, which costs no more than a needless copy. */
static void note_global(struct spirv_reader *reader, struct spirv_survey *survey, uint32_t word)
{
    const struct spirv_id *id = word < reader->id_bound ? reader->ids[word] : NULL;

    if (!id || id->kind != SPIRV_POINTER || survey->must_be_inlined)
        return;

    SpvStorageClass storage = id->pointer->storage;

    survey->must_be_inlined = storage == SpvStorageClassOutput;
    if (storage != SpvStorageClassPrivate && storage != SpvStorageClassInput)
        return;
    for (const struct port *port = survey->globals; port; port = port->next) {
        if (port->id == word)
            return;
    }
    add_port(reader, survey, &survey->globals,
             (struct port){.id = word,
                           .type = id->pointer->type,
                           .passing = storage == SpvStorageClassInput ? COPIED_IN : COPIED_BACK});
}

/* Notes what the instruction that is being read needs from the entry point's own function. */
static void note_needs(struct spirv_reader *reader, struct spirv_survey *survey)
{
    uint32_t first = 3, end = spirv_length(reader);

    switch (spirv_opcode(reader)) {
    case SpvOpControlBarrier:
    case SpvOpKill:
    case SpvOpDemoteToHelperInvocation:
    case SpvOpTerminateInvocation:
    case SpvOpEmitVertex ... SpvOpEndStreamPrimitive:
    case SpvOpEmitMeshTasksEXT:
    case SpvOpTraceRayKHR:
    case SpvOpExecuteCallableKHR:
    case SpvOpIgnoreIntersectionKHR:
    case SpvOpTerminateRayKHR:
    case SpvOpReportIntersectionKHR:
        survey->must_be_inlined = true;
        return;
    case SpvOpImageRead: /* It may be of an input attachment. */
        survey->must_be_inlined |= reader->ir->info.stage == SC_STAGE_FRAGMENT;
        return;
    case SpvOpStore:
    case SpvOpCopyMemory:
    case SpvOpRayQueryInitializeKHR ... SpvOpRayQueryConfirmIntersectionKHR:
        first = 1;
        end = SC_MIN(end, 3);
        break;
    case SpvOpRayQueryProceedKHR ... SpvOpRayQueryGetIntersectionTypeKHR:
    case SpvOpRayQueryGetRayTMinKHR ... SpvOpRayQueryGetIntersectionWorldToObjectKHR:
    case SpvOpRayQueryGetIntersectionTriangleVertexPositionsKHR:
    case SpvOpLoad:
    case SpvOpAccessChain ... SpvOpPtrAccessChain:
    case SpvOpCopyObject:
        end = 4;
        break;
    case SpvOpExtInst:
        first = 5;
        survey->must_be_inlined |= spirv_word(reader, 4) >= GLSLstd450InterpolateAtCentroid &&
                                   spirv_word(reader, 4) <= GLSLstd450InterpolateAtOffset;
        break;
    case SpvOpFunctionCall:
        break;
    default:
        return;
    }
    for (uint32_t i = first; i < end; i++)
        note_global(reader, survey, spirv_word(reader, i));
}

static void note_parameters(struct spirv_reader *reader, struct spirv_survey *survey)
{
    uint32_t argument = 4;

    survey->ports = survey->globals;
    SPIRV_FOR_EACH_PARAMETER (parameter, reader, survey->function) {
        reader->instruction = parameter;

        const struct spirv_type *type = spirv_type(reader, 1);
        struct port port = {.id = spirv_word(reader, 2), .argument = argument++, .type = type};

        if (type->opcode == SpvOpTypePointer &&
            type->storage != SpvStorageClassPhysicalStorageBuffer) {
            port.type = type->element ? type->element : type;
            port.passing = type->storage == SpvStorageClassFunction ? COPIED_BACK : COPIED_IN;
            survey->must_be_inlined |=
                type->storage != SpvStorageClassFunction &&
                (type->storage != SpvStorageClassUniformConstant || port.type->scalar_count == 0);
        }
        add_port(reader, survey, &survey->ports, port);
    }
}

#define FOR_EACH_INSTRUCTION(reader, function)                                              \
    for ((reader)->instruction = (function)->instruction;                                   \
         (reader)->instruction < (reader)->end && spirv_opcode(reader) != SpvOpFunctionEnd; \
         (reader)->instruction += spirv_length(reader))

static uint64_t add_sizes(uint64_t x, uint64_t y)
{
    return SC_MIN(x + y, UINT32_MAX);
}

static struct spirv_survey *survey_of(struct spirv_reader *reader, uint32_t id, uint32_t depth)
{
    struct spirv_function *function = spirv_function(reader, id);
    const uint32_t *call = reader->instruction;

    if (function->survey) {
        spirv_require(reader, !function->survey->is_being_surveyed, "the function is recursive");
        return function->survey;
    }
    if (depth > IR_MAX_DEPTH)
        ir_fail(reader->ir, "calls nest more than %u deep", IR_MAX_DEPTH);

    struct spirv_survey *survey = function->survey = IR_NEW(reader->ir, struct spirv_survey, 1);

    *survey = (struct spirv_survey){function, .is_being_surveyed = true};
    FOR_EACH_INSTRUCTION (reader, function) {
        survey->whole_size++;
        note_needs(reader, survey);
        if (spirv_opcode(reader) != SpvOpFunctionCall)
            continue;

        struct spirv_survey *callee = survey_of(reader, spirv_word(reader, 3), depth + 1);

        callee->call_sites++;
        survey->whole_size = add_sizes(survey->whole_size, callee->whole_size);
        survey->must_be_inlined |= callee->must_be_inlined;
        for (const struct port *global = callee->globals; global; global = global->next)
            note_global(reader, survey, global->id);
    }
    survey->is_being_surveyed = false;
    reader->instruction = call;
    return survey;
}

static bool keeps_calls(const struct spirv_reader *reader)
{
    return reader->source->options.flags & SC_COMPILE_KEEP_CALLS;
}

/* Callees first, so that a function is judged by the size that it will have. */
static void decide(struct spirv_reader *reader, struct spirv_survey *survey)
{
    const uint32_t *call = reader->instruction;

    if (survey->is_decided)
        return;
    survey->is_decided = true;
    FOR_EACH_INSTRUCTION (reader, survey->function) {
        survey->size++;
        if (spirv_opcode(reader) != SpvOpFunctionCall)
            continue;

        struct spirv_survey *callee = spirv_function(reader, spirv_word(reader, 3))->survey;

        decide(reader, callee);
        survey->size =
            add_sizes(survey->size, callee->is_subroutine ? callee->port_scalars : callee->size);
    }
    note_parameters(reader, survey);

    bool is_worth_a_frame =
        survey->call_sites > 1 && survey->size > MAX_INLINED_FUNCTION + 2 * survey->port_scalars;

    survey->is_subroutine = !survey->must_be_inlined && (is_worth_a_frame || keeps_calls(reader));
    reader->instruction = call;
}

void spirv_plan_subroutines(struct spirv_reader *reader)
{
    struct spirv_survey *entry_point = survey_of(reader, reader->entry_point, 0);

    if (entry_point->whole_size > MAX_INLINED_SHADER || keeps_calls(reader))
        decide(reader, entry_point);
}

/* The next cell of a subroutine's frame. Its ports come first, and then its result. */
struct cursor {
    uint32_t frame, cell;
};

static void put(struct spirv_reader *reader, struct cursor *cursor, const struct spirv_type *type,
                struct ir_node *const *scalars)
{
    for (uint32_t i = 0; i < type->scalar_count; i++)
        spirv_put_in_frame(reader, cursor->frame, cursor->cell++, scalars[i]);
}

static struct ir_node **take(struct spirv_reader *reader, struct cursor *cursor,
                             const struct spirv_type *type)
{
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = spirv_take_from_frame(reader, cursor->frame, cursor->cell++,
                                           spirv_scalar_types(reader, type)[i]);
    return scalars;
}

/* The first cell says whether a fragment is a helper. */
static struct cursor pass_helper(struct spirv_reader *reader, uint32_t frame, bool puts)
{
    if (reader->is_helper && puts)
        spirv_put_in_frame(reader, frame, 0, ir_get(reader->ir, IR_BOOL, reader->is_helper, 0));
    else if (reader->is_helper)
        ir_set(reader->ir, reader->is_helper, 0, spirv_take_from_frame(reader, frame, 0, IR_BOOL));
    return (struct cursor){frame, 1};
}

static struct spirv_pointer pointer_of(struct spirv_reader *reader, const struct port *port,
                                       bool is_caller)
{
    const struct spirv_id *id = spirv_id(
        reader, is_caller && port->argument ? spirv_word(reader, port->argument) : port->id);

    spirv_require(reader,
                  id->kind == SPIRV_POINTER &&
                      id->pointer->type->scalar_count == port->type->scalar_count,
                  "an argument is not of its parameter's type");
    return spirv_known_pointer(reader, id);
}

static const struct spirv_type *result_type_of(struct spirv_reader *reader,
                                               const struct spirv_survey *survey)
{
    const uint32_t *instruction = reader->instruction;

    reader->instruction = survey->function->instruction;

    const struct spirv_type *type = spirv_type(reader, 1);

    reader->instruction = instruction;
    return type;
}

/* After the body: the subroutine puts what may have changed, and the caller takes it. */
static struct cursor copy_back(struct spirv_reader *reader, const struct spirv_survey *survey,
                               bool is_caller)
{
    struct cursor cursor = pass_helper(reader, survey->frame, !is_caller);

    for (const struct port *port = survey->ports; port; port = port->next) {
        if (port->passing != COPIED_BACK) {
            cursor.cell += port->type->scalar_count;
            continue;
        }

        struct spirv_pointer pointer = pointer_of(reader, port, is_caller);

        if (is_caller)
            spirv_store(reader, &pointer, take(reader, &cursor, port->type));
        else
            put(reader, &cursor, port->type, spirv_load(reader, &pointer));
    }
    return cursor;
}

/* Copies of one variable in two ports would not see each other's stores. */
static bool passes_a_variable_twice(struct spirv_reader *reader, const struct spirv_survey *survey)
{
    for (const struct port *port = survey->ports; port != survey->globals; port = port->next) {
        if (port->passing != COPIED_BACK)
            continue;

        const struct ir_variable *variable = pointer_of(reader, port, true).variable;

        for (const struct port *other = port->next; other; other = other->next) {
            if (other->passing == COPIED_BACK &&
                pointer_of(reader, other, true).variable == variable)
                return true;
        }
    }
    return false;
}

bool spirv_call_subroutine(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct spirv_survey *survey = spirv_function(reader, spirv_word(reader, 3))->survey;

    if (!survey || !survey->is_subroutine || passes_a_variable_twice(reader, survey))
        return false;

    const struct spirv_type *result_type = result_type_of(reader, survey);

    if (!survey->code) {
        survey->code = IR_NEW(ir, struct ir_function, 1);
        survey->frame =
            spirv_new_frame(reader, 1 + survey->port_scalars + result_type->scalar_count);
        survey->next_unread = reader->unread_subroutines;
        reader->unread_subroutines = survey;
    }

    struct cursor cursor = pass_helper(reader, survey->frame, true);

    for (const struct port *port = survey->ports; port; port = port->next) {
        if (port->passing == BY_VALUE) {
            struct spirv_value value = spirv_value(reader, port->argument);

            spirv_require(reader, value.type->scalar_count == port->type->scalar_count,
                          "an argument is not of its parameter's type");
            put(reader, &cursor, port->type, value.scalars);
        } else {
            struct spirv_pointer pointer = pointer_of(reader, port, true);

            put(reader, &cursor, port->type, spirv_load(reader, &pointer));
        }
    }
    spirv_note_invocation(reader);
    build_call(ir, survey->code, survey->frame, ir_constant(ir, IR_I64, 0));
    cursor = copy_back(reader, survey, true);
    spirv_define(reader, take(reader, &cursor, result_type), result_type->scalar_count);
    return true;
}

static void bind_port(struct spirv_reader *reader, const struct port *port,
                      struct ir_node **scalars)
{
    struct spirv_id *id = spirv_result(reader, port->id);

    if (port->passing == BY_VALUE) {
        id->kind = SPIRV_VALUE;
        id->value = (struct spirv_value){port->type, scalars};
        return;
    }
    id->kind = SPIRV_POINTER;
    id->pointer = IR_NEW(reader->ir, struct spirv_pointer, 1);
    *id->pointer = spirv_new_variable(reader, port->type);
    spirv_store(reader, id->pointer, scalars);
}

static void read_subroutine(struct spirv_reader *reader, const struct spirv_survey *survey)
{
    struct ir_program *ir = reader->ir;

    ir_begin_program(ir);
    reader->instruction = survey->function->instruction;
    IR_BUILD(ir, IR_START_LANES, IR_VOID, IR_NO_IMMEDIATE,
             ir_convert(ir, IR_LANES_OF, IR_BOOL, ir_leaf(ir, IR_CALLER_LANES, IR_I32)));

    struct cursor cursor = pass_helper(reader, survey->frame, false);

    for (const struct port *port = survey->ports; port; port = port->next)
        bind_port(reader, port, take(reader, &cursor, port->type));

    const struct spirv_type *type = result_type_of(reader, survey);
    struct spirv_pointer result = {.type = type,
                                   .offset = ir_u32(ir, 0),
                                   .variable = spirv_read_body(reader, survey->function)};

    if (!ir->unreachable) {
        cursor = copy_back(reader, survey, false);
        put(reader, &cursor, type, spirv_load(reader, &result));
    }
    survey->code->root = ir->root;
    survey->code->next = ir->subroutines;
    ir->subroutines = survey->code;
}

void spirv_read_subroutines(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct ir_scope *entry_point = ir->root;

    ir->in_subroutine = true;
    while (reader->unread_subroutines) {
        const struct spirv_survey *survey = reader->unread_subroutines;

        reader->unread_subroutines = survey->next_unread;
        read_subroutine(reader, survey);
    }
    ir->in_subroutine = false;
    ir->root = entry_point;
}
