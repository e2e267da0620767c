/* Functions and their control flow. */
#include <string.h>

#include "shader_jit/link.h"
#include "shader_jit/llvm/emitter.h"

/* Nodes. */
#define MAX_SHORT_LOOP 100

static void emit_scope(struct emitter *emitter, const struct ir_scope *scope);

/* Makes the basic block that jumps to a scope go to, with the scope's phis. */
static LLVMBasicBlockRef prepare_target(struct emitter *emitter, struct ir_scope *scope)
{
    LLVMBasicBlockRef here = LLVMGetInsertBlock(emitter->builder), target = new_block(emitter);

    LLVMPositionBuilderAtEnd(emitter->builder, target);
    for (uint32_t i = 0; i < scope->phi_count; i++)
        scope->phis[i]->emitted =
            LLVMBuildPhi(emitter->builder, type_of(emitter, scope->phis[i]), "");
    LLVMPositionBuilderAtEnd(emitter->builder, here);
    scope->pass_data = target;
    return target;
}

/* `edge` is a jump, or a loop that is being entered. */
static void emit_edge(struct emitter *emitter, const struct ir_node *edge)
{
    const struct ir_scope *target = edge->immediate.scope;

    for (uint32_t i = 0; i < edge->operand_count; i++) {
        const struct ir_node *phi = target->phis[i];

        add_incoming(emitter, phi->emitted,
                     ir_is_uniform(phi) ? scalar_of(emitter, edge->operands[i])
                                        : vector_of(emitter, edge->operands[i]));
    }
    LLVMBuildBr(emitter->builder, target->pass_data);
}

static void emit_construct(struct emitter *emitter, const struct ir_node *node)
{
    struct ir_scope *body = ir_body(node);
    LLVMValueRef condition = node->op == IR_IF ? scalar_of(emitter, node->operands[0]) : NULL;
    LLVMBasicBlockRef block =
        condition ? branch_on(emitter, condition) : prepare_target(emitter, body);

    if (node->op == IR_LOOP) {
        const struct ir_scope *outer_loop = emitter->short_loop;
        LLVMValueRef outer_entry = emitter->short_loop_entry;

        emit_edge(emitter, node);
        emitter->short_loop = body->end - node->position < MAX_SHORT_LOOP ? body : NULL;
        emitter->short_loop_entry = LLVMGetLastInstruction(LLVMGetInsertBlock(emitter->builder));
        enter_block(emitter, block);
        emit_scope(emitter, body);
        emitter->short_loop = outer_loop;
        emitter->short_loop_entry = outer_entry;
    } else {
        emit_scope(emitter, body);
        enter_block(emitter, block);
    }
}

static LLVMValueRef emit_table(struct emitter *emitter, const struct ir_node *node)
{
    char name[32];

    snprintf(name, sizeof(name), "table.%p", node->immediate.table);

    LLVMValueRef table = LLVMGetNamedGlobal(emitter->module, name);

    if (!table) {
        LLVMValueRef bytes = LLVMConstStringInContext(emitter->context, node->immediate.table,
                                                      node->immediate.table_size, true);

        table = LLVMAddGlobal(emitter->module, LLVMTypeOf(bytes), name);
        LLVMSetInitializer(table, bytes);
        LLVMSetGlobalConstant(table, true);
        LLVMSetLinkage(table, LLVMPrivateLinkage);
        LLVMSetAlignment(table, sizeof(uint64_t));
    }
    return LLVMConstPtrToInt(table, emitter->types[IR_I64]);
}

static LLVMValueRef emit_operation(struct emitter *emitter, const struct ir_node *node)
{
    if (ir_has(node, IR_ACROSS_LANES))
        return emit_across_lanes(emitter, node);
    if (ir_has(node, IR_CALLS_ENGINE))
        return emit_engine_call(emitter, node);
    if (ir_has(node, IR_ADDRESSES))
        return emit_access(emitter, node);
    switch (node->op) {
    case IR_CALL_ADDRESS:
        return LLVMBuildPtrToInt(emitter->builder, LLVMGetParam(emitter->function, 0),
                                 emitter->types[IR_I64], "");
    case IR_CALLER_LANES:
        return LLVMGetParam(emitter->function, 1);
    case IR_CALL:
        return emit_call(emitter, node);
    case IR_TABLE_ADDRESS:
        return emit_table(emitter, node);
    case IR_CLOCK:
        return call_intrinsic(emitter, "llvm.readcyclecounter", NULL, 0, NULL, 0);
    case IR_FENCE:
        return LLVMBuildFence(emitter->builder, LLVMAtomicOrderingAcquireRelease, true, "");
    case IR_CALL_IMAGE:
        return emit_image_call(emitter, node);
    default:
        if (!ir_has(node, IR_LANEWISE))
            ir_fail(emitter->ir, "the operation %s was left for the code generator",
                    ir_ops[node->op].name);
        return emit_lanewise(emitter, node);
    }
}

static void emit_scope(struct emitter *emitter, const struct ir_scope *scope)
{
    emitter->previous = NULL;
    for (struct ir_node *node = scope->first; node; emitter->previous = node, node = node->next) {
        if (ir_body(node)) {
            emit_construct(emitter, node);
        } else if (node->op == IR_JUMP) {
            if (ir_scope_is(node->immediate.scope, IR_LOOP))
                emit_stop_test(emitter);
            emit_edge(emitter, node);
        } else if (node->op != IR_PHI && !is_loaded_at_each_use(node)) {
            node->emitted = emit_operation(emitter, node);
            if (node->type != IR_VOID)
                node->emitted =
                    ir_is_uniform(node) ? scalar_of(emitter, node) : vector_of(emitter, node);
        }
    }
}

static LLVMValueRef reserve_stack(struct emitter *emitter, size_t size)
{
    LLVMValueRef memory =
        LLVMBuildAlloca(emitter->builder, LLVMArrayType2(emitter->types[IR_I8], size), "");

    LLVMSetAlignment(memory, _Alignof(union sc_row));
    return memory;
}

/* The entry point takes the first parameter alone. */
static LLVMValueRef declare_function(struct emitter *emitter, const char *name)
{
    LLVMTypeRef parameters[] = {emitter->pointer, emitter->types[IR_I32], emitter->types[IR_I64],
                                emitter->types[IR_I64]};
    LLVMTypeRef type =
        LLVMFunctionType(emitter->types[IR_VOID], parameters, SC_COUNT(parameters), false);
    LLVMValueRef function = LLVMAddFunction(emitter->module, name, type);
    unsigned no_unwind = LLVMGetEnumAttributeKindForName("nounwind", strlen("nounwind"));

    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                            LLVMCreateEnumAttribute(emitter->context, no_unwind, 0));
    return function;
}

/* Sets `live` on each node whose value is used. */
static void mark_uses(const struct ir_scope *root)
{
    for (const struct ir_node *node = root->first; node; node = ir_next_in_program(node)) {
        for (uint32_t i = 0; i < node->operand_count; i++) {
            if (node->operands[i])
                node->operands[i]->live = true;
        }
    }
}

static void emit_function(struct emitter *emitter, LLVMValueRef function,
                          const struct ir_scope *root)
{
    mark_uses(root);
    emitter->function = function;
    LLVMPositionBuilderAtEnd(emitter->builder, new_block(emitter));
    emitter->spill = reserve_stack(emitter, SPILL_ROWS * sizeof(union sc_row));
    emit_scope(emitter, root);
    if (!LLVMGetBasicBlockTerminator(LLVMGetInsertBlock(emitter->builder)))
        LLVMBuildRetVoid(emitter->builder);
}

void emit_program(struct ir_program *ir, LLVMModuleRef module, enum sc_isa isa)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    struct emitter emitter = {
        .ir = ir,
        .isa = isa,
        .context = context,
        .module = module,
        .builder = LLVMCreateBuilderInContext(context),
        .types = {LLVMVoidTypeInContext(context), LLVMInt1TypeInContext(context),
                  LLVMInt8TypeInContext(context), LLVMInt16TypeInContext(context),
                  LLVMInt32TypeInContext(context), LLVMInt64TypeInContext(context),
                  LLVMFloatTypeInContext(context), LLVMDoubleTypeInContext(context)},
        .pointer = LLVMPointerTypeInContext(context, 0),
    };

    for (struct ir_function *each = ir->subroutines; each; each = each->next) {
        each->emitted = declare_function(&emitter, "subroutine");
        LLVMSetLinkage(each->emitted, LLVMInternalLinkage);
    }
    emit_function(&emitter, declare_function(&emitter, SC_ENTRY_SYMBOL), ir->root);
    for (const struct ir_function *each = ir->subroutines; each; each = each->next)
        emit_function(&emitter, each->emitted, each->root);
    LLVMDisposeBuilder(emitter.builder);
}
