/*
 * Lists the slots that the shader still reads and writes, and turns each use of one into an access
 * to its row. The rows of a lane's own inputs and outputs are read and written whole. Rows that are
 * arrayed by vertex, or shared by the invocations of a patch, are ordinary memory.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"

static const struct {
    size_t list, rows;
} members[IR_INTERFACES] = {
#define MEMBERS(name) {offsetof(struct sc_shader_info, name), offsetof(struct sc_shader_call, name)}
    MEMBERS(inputs),
    MEMBERS(outputs),
    MEMBERS(vertex_inputs),
    MEMBERS(vertex_outputs),
#undef MEMBERS
};

struct lowering {
    struct ir_rewriter rewriter;
    bool listed[IR_INTERFACES][SC_SLOT_COUNT];
    uint8_t rows[IR_INTERFACES][SC_SLOT_COUNT];
};

static struct sc_interface *list_of(struct ir_program *ir, enum ir_interface interface)
{
    return (struct sc_interface *)((char *)&ir->info + members[interface].list);
}

static void lower_access(struct lowering *lowering, struct ir_node *old)
{
    struct ir_program *ir = lowering->rewriter.ir;
    enum ir_interface interface = old->immediate.io.interface;
    bool is_input = interface == IR_INPUTS || interface == IR_VERTEX_INPUTS;
    bool whole = interface == IR_INPUTS ||
                 (interface == IR_OUTPUTS && ir->info.stage != SC_STAGE_TESSELLATION_CONTROL);
    struct ir_address address = {
        .base = ir_load_member(ir, IR_I64, ir_leaf(ir, IR_CALL_ADDRESS, IR_I64),
                               members[interface].rows),
        .offset = ir_with(ir, IR_IMUL, ir_map(ir, old->operands[0]),
                          list_of(ir, interface)->count * sizeof(union sc_row)),
        .access.offset = lowering->rows[interface][old->immediate.io.slot] * sizeof(union sc_row),
        .access.space = is_input ? IR_SPACE_CONSTANT : IR_SPACE_SHARED,
    };

    if (old->immediate.io.interpolation & SC_INTERPOLATE_SHARED) {
        old->replacement = ir_load_member(ir, IR_I32, address.base, address.access.offset);
        return;
    }
    if (whole) {
        address.access.elements = SC_ALL_LANES;
        address.access.flags = IR_ACCESS_SAFE;
    } else {
        struct ir_node *lane = ir_leaf(ir, IR_LANE_INDEX, IR_I32);

        address.offset =
            ir_binary(ir, IR_IADD, address.offset, ir_with(ir, IR_IMUL, lane, sizeof(uint32_t)));
    }
    if (old->op == IR_READ_SLOT) {
        old->replacement =
            ir_access(ir, whole ? IR_LOAD_ROW : IR_LOAD, IR_I32, address, NULL, NULL);
    } else {
        ir_access(ir, whole ? IR_STORE_ROW : IR_STORE, IR_VOID, address,
                  ir_map(ir, old->operands[1]), NULL);
    }
}

/* An index past the most that the shader declares reads zero and writes nothing. */
static void lower_mesh_access(struct lowering *lowering, struct ir_node *old)
{
    struct ir_program *ir = lowering->rewriter.ir;
    const struct sc_shader_info *info = &ir->info;
    enum ir_interface interface = old->immediate.io.interface;
    uint32_t size =
        sc_plane_size(interface == IR_OUTPUTS ? info->output_primitives : info->output_vertices);
    uint32_t planes =
        interface == IR_OUTPUTS ? info->mesh.primitive_planes : info->mesh.vertex_planes;
    struct ir_address address = {
        .base = ir_with(ir, IR_IADD, ir_scratch_address(ir),
                        planes + lowering->rows[interface][old->immediate.io.slot] * size),
        .offset = ir_with(ir, IR_IMUL, ir_map(ir, old->operands[0]), sizeof(uint32_t)),
        .limit = ir_u32(ir, size),
        .access.space = IR_SPACE_SHARED,
    };

    if (old->op == IR_READ_SLOT)
        old->replacement = ir_load(ir, IR_I32, address);
    else
        ir_store(ir, address, ir_map(ir, old->operands[1]));
}

static void place_mesh_outputs(struct ir_program *ir)
{
    struct sc_shader_info *info = &ir->info;

    info->mesh.vertex_planes =
        ir_reserve_scratch(ir, info->vertex_outputs.count * sc_plane_size(info->output_vertices));
    info->mesh.primitive_planes =
        ir_reserve_scratch(ir, info->outputs.count * sc_plane_size(info->output_primitives));
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct lowering *lowering = (struct lowering *)rewriter;

    if (old->op == IR_INTERPOLATE) {
        rewriter->ir->info.flags |= SC_SHADER_INTERPOLATES;
        old->immediate.io.slot = lowering->rows[IR_INPUTS][old->immediate.io.slot];
    }
    if (!ir_has(old, IR_NAMES_SLOT) || old->op == IR_INTERPOLATE)
        ir_copy(rewriter, old);
    else if (lowering->listed[old->immediate.io.interface][old->immediate.io.slot])
        (rewriter->ir->info.stage == SC_STAGE_MESH ? lower_mesh_access : lower_access)(lowering,
                                                                                       old);
    else if (old->op == IR_READ_SLOT)
        old->replacement = ir_u32(rewriter->ir, 0);
}

void ir_lower_interface(struct ir_program *ir)
{
    struct lowering lowering = {{ir, visit}};
    uint8_t interpolations[SC_SLOT_COUNT] = {0};

    if (sc_has_workgroups(ir->info.stage) && ir->info.stage != SC_STAGE_MESH)
        return;
    IR_FOR_EACH_NODE (node, ir) {
        enum ir_interface interface = node->immediate.io.interface;

        if (!ir_has(node, IR_NAMES_SLOT) ||
            (interface != IR_INPUTS && interface != IR_VERTEX_INPUTS))
            continue;
        lowering.listed[interface][node->immediate.io.slot] = true;
        interpolations[node->immediate.io.slot] = node->immediate.io.interpolation;
    }
    for (enum ir_interface interface = 0; interface < IR_INTERFACES; interface++) {
        struct sc_interface *list = list_of(ir, interface);

        for (uint32_t slot = 0; slot < SC_SLOT_COUNT; slot++) {
            lowering.listed[interface][slot] |= ir->slot_written[interface][slot];
            if (!lowering.listed[interface][slot])
                continue;
            lowering.rows[interface][slot] = list->count;
            list->rows[list->count++] =
                (struct sc_varying){slot, interface == IR_INPUTS ? interpolations[slot] : 0};
        }
    }
    if (ir->info.stage == SC_STAGE_MESH)
        place_mesh_outputs(ir);
    /* The reader knew only the slots. */
    for (uint32_t i = 0; i < ir->info.capture_count; i++)
        ir->info.captures[i].row = lowering.rows[IR_OUTPUTS][ir->info.captures[i].row];
    ir_rewrite(&lowering.rewriter);
}
