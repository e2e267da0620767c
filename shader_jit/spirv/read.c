/* The walk over a whole module. Function bodies are read later, as calls reach them. */
#include <string.h>

#include "shader_jit/spirv/reader.h"

#define HEADER_WORDS 5
#define NEWEST_VERSION 0x10600
/* The specification's universal limit. */
#define MAX_ID_BOUND 4194304

/* The header's functions are C99 inline ones, which one file must define. */
extern inline const char *SpvOpToString(SpvOp value);
extern inline const char *SpvBuiltInToString(SpvBuiltIn value);
extern inline const char *SpvStorageClassToString(SpvStorageClass value);
extern inline const char *SpvExecutionModeToString(SpvExecutionMode value);

static const SpvExecutionModel execution_models[] = {
    [SC_STAGE_VERTEX] = SpvExecutionModelVertex,
    [SC_STAGE_TESSELLATION_CONTROL] = SpvExecutionModelTessellationControl,
    [SC_STAGE_TESSELLATION_EVALUATION] = SpvExecutionModelTessellationEvaluation,
    [SC_STAGE_GEOMETRY] = SpvExecutionModelGeometry,
    [SC_STAGE_FRAGMENT] = SpvExecutionModelFragment,
    [SC_STAGE_TASK] = SpvExecutionModelTaskEXT,
    [SC_STAGE_MESH] = SpvExecutionModelMeshEXT,
    [SC_STAGE_COMPUTE] = SpvExecutionModelGLCompute,
    [SC_STAGE_RAY_GENERATION] = SpvExecutionModelRayGenerationKHR,
    [SC_STAGE_ANY_HIT] = SpvExecutionModelAnyHitKHR,
    [SC_STAGE_CLOSEST_HIT] = SpvExecutionModelClosestHitKHR,
    [SC_STAGE_MISS] = SpvExecutionModelMissKHR,
    [SC_STAGE_INTERSECTION] = SpvExecutionModelIntersectionKHR,
    [SC_STAGE_CALLABLE] = SpvExecutionModelCallableKHR,
};

static void read_extended(struct spirv_reader *reader)
{
    const struct spirv_id *set = spirv_id(reader, spirv_word(reader, 3));

    spirv_require(reader, set->kind == SPIRV_DEFINITION, "its instruction set was not imported");

    const char *name = spirv_string(reader, set->instruction, 2);

    if (strcmp(name, "GLSL.std.450") == 0)
        spirv_read_glsl(reader);
    else if (strcmp(name, "NonSemantic.DebugPrintf") == 0)
        spirv_read_printf(reader);
    else if (strcmp(name, "NonSemantic.Shader.DebugInfo.100") == 0)
        spirv_read_debug_info(reader);
    else if (strncmp(name, "NonSemantic.", strlen("NonSemantic.")) != 0 &&
             !strstr(name, "DebugInfo"))
        ir_fail(reader->ir, "the instruction set %s is not supported", name);
}

void spirv_read_operation(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpLine:
    case SpvOpNoLine:
        spirv_read_line(reader);
        break;
    case SpvOpNop:
    case SpvOpAssumeTrueKHR:
        break;
    case SpvOpExtInst:
    case SpvOpExtInstWithForwardRefsKHR:
        read_extended(reader);
        break;
    default:
        if (!spirv_read_memory(reader) && !spirv_read_composite(reader) &&
            !spirv_read_cooperative_matrix(reader) && !spirv_read_arithmetic(reader) &&
            !spirv_read_conversion(reader) && !spirv_read_linear_algebra(reader) &&
            !spirv_read_image(reader) && !spirv_read_synchronization(reader) &&
            !spirv_read_subgroup(reader) && !spirv_read_stage_instruction(reader) &&
            !spirv_read_mesh_instruction(reader) && !spirv_read_ray_query(reader) &&
            !spirv_read_ray_instruction(reader))
            ir_fail(reader->ir, "it is not supported, or not allowed here");
        break;
    }
}

static void decorate(struct spirv_reader *reader, uint32_t id, struct spirv_decoration decoration)
{
    struct spirv_id *target = spirv_id(reader, id);
    struct spirv_decoration *added = IR_NEW(reader->ir, struct spirv_decoration, 1);

    spirv_require(reader, ++reader->instructions_read < MAX_ID_BOUND,
                  "there are too many decorations");
    *added = decoration;
    added->next = target->decorations;
    target->decorations = added;
}

static void read_decoration(struct spirv_reader *reader, bool of_member)
{
    uint32_t index = 2 + of_member;

    decorate(reader, spirv_word(reader, 1),
             (struct spirv_decoration){
                 .member = of_member ? spirv_word(reader, 2) : SPIRV_WHOLE,
                 .decoration = spirv_word(reader, index),
                 .value = index + 1 < spirv_length(reader) ? spirv_word(reader, index + 1) : 0,
             });
}

static void read_group_decoration(struct spirv_reader *reader, bool of_members)
{
    const struct spirv_decoration *group = spirv_id(reader, spirv_word(reader, 1))->decorations;

    for (uint32_t i = 2; i < spirv_length(reader); i += 1 + of_members) {
        for (const struct spirv_decoration *each = group; each; each = each->next) {
            decorate(reader, spirv_word(reader, i),
                     (struct spirv_decoration){
                         .member = of_members ? spirv_word(reader, i + 1) : SPIRV_WHOLE,
                         .decoration = each->decoration,
                         .value = each->value,
                     });
        }
    }
}

static void read_entry_point_declaration(struct spirv_reader *reader)
{
    const char *name = spirv_string(reader, reader->instruction, 3);

    if (spirv_word(reader, 1) != execution_models[reader->ir->info.stage] ||
        strcmp(name, reader->source->entry_point) != 0)
        return;
    reader->entry_point = spirv_word(reader, 2);
    for (uint32_t i = 4 + strlen(name) / sizeof(uint32_t); i < spirv_length(reader); i++)
        spirv_id(reader, spirv_word(reader, i))->is_in_interface = true;
}

static struct spirv_id *define_by_instruction(struct spirv_reader *reader, uint32_t index, int kind)
{
    struct spirv_id *id = spirv_id(reader, spirv_word(reader, index));

    spirv_require(reader, id->kind == SPIRV_UNDEFINED, "its result is defined twice");
    id->kind = kind;
    id->instruction = reader->instruction;
    return id;
}

/* Whether the instruction needs the other lanes of a fragment's quad to run. */
static bool looks_at_neighbours(SpvOp opcode)
{
    switch (opcode) {
    case SpvOpImageSampleImplicitLod:
    case SpvOpImageSparseSampleImplicitLod:
    case SpvOpImageSparseSampleDrefImplicitLod:
    case SpvOpImageSampleDrefImplicitLod:
    case SpvOpImageSampleProjImplicitLod:
    case SpvOpImageSampleProjDrefImplicitLod:
    case SpvOpImageQueryLod:
    case SpvOpDPdx ... SpvOpFwidthCoarse:
    case SpvOpGroupNonUniformElect ... SpvOpGroupNonUniformQuadSwap:
    case SpvOpSubgroupBallotKHR ... SpvOpSubgroupReadInvocationKHR:
    case SpvOpGroupNonUniformQuadAllKHR:
    case SpvOpGroupNonUniformQuadAnyKHR:
        return true;
    default:
        return false;
    }
}

static bool ends_block(SpvOp opcode)
{
    return (opcode >= SpvOpBranch && opcode <= SpvOpUnreachable) ||
           opcode == SpvOpTerminateInvocation || opcode == SpvOpEmitMeshTasksEXT ||
           opcode == SpvOpIgnoreIntersectionKHR || opcode == SpvOpTerminateRayKHR;
}

/* Notes what may be referred to before its definition. Returns the block that is open after it. */
static struct spirv_block *index_instruction(struct spirv_reader *reader, struct spirv_block *block)
{
    SpvOp opcode = spirv_opcode(reader);
    struct spirv_function *function;

    switch (opcode) {
    case SpvOpEntryPoint:
        read_entry_point_declaration(reader);
        break;
    case SpvOpDecorate:
    case SpvOpDecorateId:
        read_decoration(reader, false);
        break;
    case SpvOpMemberDecorate:
    case SpvOpMemberDecorateIdEXT:
        read_decoration(reader, true);
        break;
    case SpvOpGroupDecorate:
    case SpvOpGroupMemberDecorate:
        read_group_decoration(reader, opcode == SpvOpGroupMemberDecorate);
        break;
    case SpvOpString:
    case SpvOpExtInstImport:
        define_by_instruction(reader, 1, SPIRV_DEFINITION);
        break;
    case SpvOpFunction:
        function = IR_NEW(reader->ir, struct spirv_function, 1);
        function->instruction = reader->instruction;
        define_by_instruction(reader, 2, SPIRV_FUNCTION)->function = function;
        break;
    case SpvOpLabel:
        spirv_require(reader, !block, "the block before it has no end");
        block = IR_NEW(reader->ir, struct spirv_block, 1);
        block->first = reader->instruction + spirv_length(reader);
        define_by_instruction(reader, 1, SPIRV_BLOCK)->block = block;
        break;
    case SpvOpLoopMerge:
    case SpvOpSelectionMerge:
        spirv_require(reader, block, "it is outside any block");
        block->merge = reader->instruction;
        break;
    case SpvOpControlBarrier:
        reader->has_barrier = true;
        break;
    default:
        if (looks_at_neighbours(opcode))
            reader->ir->info.flags |= SC_SHADER_USES_QUADS;
        if (!ends_block(opcode))
            break;
        spirv_require(reader, block, "it is outside any block");
        block->terminator = reader->instruction;
        return NULL;
    }
    return block;
}

#define FOR_EACH_INSTRUCTION(reader)                                     \
    for ((reader)->instruction = (reader)->source->words + HEADER_WORDS; \
         (reader)->instruction < (reader)->end; (reader)->instruction += spirv_length(reader))

static void index_module(struct spirv_reader *reader)
{
    struct spirv_block *block = NULL;

    FOR_EACH_INSTRUCTION (reader) {
        spirv_require(reader, spirv_length(reader) > 0, "its length is zero");
        spirv_require(reader, spirv_length(reader) <= reader->end - reader->instruction,
                      "it runs past the end of the module");
        block = index_instruction(reader, block);
    }
    reader->instruction = NULL;
    spirv_require(reader, !block, "the module ends inside a block");
    if (!reader->entry_point)
        ir_fail(reader->ir, "the module has no entry point of that name for that stage");
}

static bool only_annotates(SpvOp opcode)
{
    switch (opcode) {
    case SpvOpSourceContinued ... SpvOpString:
    case SpvOpExtension:
    case SpvOpExtInstImport:
    case SpvOpMemoryModel ... SpvOpCapability:
    case SpvOpDecorate ... SpvOpGroupMemberDecorate:
    case SpvOpModuleProcessed ... SpvOpDecorateId:
    case SpvOpDecorateString:
    case SpvOpMemberDecorateString:
    case SpvOpMemberDecorateIdEXT:
        return true;
    default:
        return false;
    }
}

/* Each step needs the one before: modes name constants, and variables depend on modes. */
enum global_step { TYPES_AND_CONSTANTS, EXECUTION_MODES, VARIABLES };

static void read_globals(struct spirv_reader *reader, enum global_step step)
{
    FOR_EACH_INSTRUCTION (reader) {
        SpvOp opcode = spirv_opcode(reader);

        if (opcode == SpvOpFunction)
            break;
        if (opcode == SpvOpExecutionMode || opcode == SpvOpExecutionModeId) {
            if (step == EXECUTION_MODES && spirv_word(reader, 1) == reader->entry_point)
                spirv_read_execution_mode(reader);
        } else if (opcode == SpvOpVariable || opcode == SpvOpUntypedVariableKHR) {
            if (step == VARIABLES)
                spirv_read_memory(reader);
        } else if (step == TYPES_AND_CONSTANTS && !only_annotates(opcode) &&
                   !spirv_read_declaration(reader)) {
            spirv_require(reader,
                          opcode == SpvOpNop || opcode == SpvOpLine || opcode == SpvOpNoLine ||
                              opcode == SpvOpUndef || opcode == SpvOpExtInstWithForwardRefsKHR ||
                              opcode == SpvOpExtInst,
                          "it is not supported, or not allowed outside a function");
            spirv_read_operation(reader);
        }
    }
    reader->instruction = NULL;
}

static void read_module(struct spirv_reader *reader)
{
    const uint32_t *words = reader->source->words;

    spirv_require(reader, reader->source->word_count >= HEADER_WORDS && words[0] == SpvMagicNumber,
                  "the code does not begin with a SPIR-V header");
    if (words[1] > NEWEST_VERSION)
        ir_fail(reader->ir, "SPIR-V %u.%u is newer than 1.6", words[1] >> 16, words[1] >> 8 & 0xff);
    if (words[3] > MAX_ID_BOUND)
        ir_fail(reader->ir, "the id bound of %u is above the limit of %u", words[3], MAX_ID_BOUND);
    reader->end = words + reader->source->word_count;
    reader->id_bound = words[3];
    reader->ids = IR_NEW(reader->ir, struct spirv_id *, reader->id_bound);

    index_module(reader);
    read_globals(reader, TYPES_AND_CONSTANTS);
    read_globals(reader, EXECUTION_MODES);
    spirv_begin_invocation(reader);
    read_globals(reader, VARIABLES);
    spirv_plan_subroutines(reader);
    spirv_read_entry_point(reader);
    reader->instruction = NULL;
    spirv_end_invocation(reader);
    spirv_read_subroutines(reader);
}

static void name_instruction(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *place = reader->substitute_for ? reader->substitute_for : reader->instruction;
    char problem[sizeof(ir->message)];

    memcpy(problem, ir->message, sizeof(problem));
    snprintf(ir->message, sizeof(ir->message), "%s (opcode %u) at word %td: %.160s",
             SpvOpToString(spirv_opcode_of(place)), spirv_opcode_of(place),
             place - reader->source->words, problem);
}

void spirv_read(struct ir_program *ir, const struct sc_shader_source *source)
{
    struct spirv_reader *reader = IR_NEW(ir, struct spirv_reader, 1);
    jmp_buf outer;

    *reader = (struct spirv_reader){.ir = ir, .source = source};
    ir->info.stage = source->options.stage;
    ir->is_stoppable = source->options.flags & SC_COMPILE_STOPPABLE;
    ir_begin_program(ir);

    memcpy(outer, ir->on_failure, sizeof(outer));
    if (setjmp(ir->on_failure)) {
        if (reader->instruction)
            name_instruction(reader);
        longjmp(outer, 1);
    }
    read_module(reader);
    memcpy(ir->on_failure, outer, sizeof(outer));
}
