/* Task and mesh shaders. They are workgroups that leave their results in scratch memory. */
#include "shader_jit/spirv/reader.h"

#define COUNT_WORDS 3

void spirv_begin_mesh_workgroup(struct spirv_reader *reader)
{
    struct sc_shader_info *info = &reader->ir->info;

    if (info->output_vertices > SC_MAX_MESH_OUTPUTS ||
        info->output_primitives > SC_MAX_MESH_OUTPUTS)
        ir_fail(reader->ir, "%u vertices and %u primitives are above the limit of %u each",
                info->output_vertices, info->output_primitives, SC_MAX_MESH_OUTPUTS);
    info->mesh.counts = ir_reserve_scratch(reader->ir, COUNT_WORDS * sizeof(uint32_t));
}

static struct ir_address count_address(struct ir_program *ir, uint32_t index)
{
    return (struct ir_address){.base = ir_scratch_address(ir),
                               .access = {.offset = ir->info.mesh.counts + index * sizeof(uint32_t),
                                          .space = IR_SPACE_SHARED}};
}

void spirv_check_mesh_index(struct spirv_reader *reader, struct ir_node *index, bool is_primitive)
{
    if (reader->source->options.flags & SC_COMPILE_CHECK)
        spirv_check_index(
            reader, index, ir_load(reader->ir, IR_I32, count_address(reader->ir, is_primitive)),
            is_primitive ? "the mesh's list of primitives" : "the mesh's list of vertices");
}

/* Those of the first invocation count. */
static void store_counts(struct spirv_reader *reader, enum sc_stage stage, uint32_t count)
{
    if (reader->ir->info.stage != stage)
        ir_fail(reader->ir, "only a %s shader may do that", sc_stage_name(stage));

    struct ir_scope *skip = ir_begin_block(reader->ir);

    ir_jump_if(
        reader->ir,
        ir_with(reader->ir, IR_INE, spirv_built_in(reader, SpvBuiltInLocalInvocationIndex, 0), 0),
        skip);
    for (uint32_t i = 0; i < count; i++)
        ir_store(reader->ir, count_address(reader->ir, i), spirv_index(reader, 1 + i));
    ir_jump(reader->ir, skip, NULL, 0);
    ir_end_block(reader->ir);
}

bool spirv_read_mesh_instruction(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpEmitMeshTasksEXT:
        store_counts(reader, SC_STAGE_TASK, COUNT_WORDS);
        return true;
    case SpvOpSetMeshOutputsEXT:
        store_counts(reader, SC_STAGE_MESH, 2);
        return true;
    default:
        return false;
    }
}
