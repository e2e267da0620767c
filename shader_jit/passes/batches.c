/*
 * Cuts a loop over vectors at its image instructions, so that one call serves a batch of vectors:
 *
 *     for each vector:                  for each batch of up to 16 vectors:
 *         a = f(input)                      for each vector: request = f(input), and save a
 *         t = sample(a)          ->         sample all the requests
 *         output = g(a, t)                  for each vector: output = g(a, texel)
 *
 * The sampler then decides once for a batch, and works in short loops: see src/texture/probes.h. A
 * call would spill every vector register anyway, so saving values costs little more.
 *
 * Vectors may go different ways round an instruction, as lanes do in masks.c. A stage runs for the
 * bits of `running`. A vector that jumps out of a cut scope leaves it, and waits at its target.
 *
 * It gives up where vectors might wait for each other or share memory: see batch_plan.c.
 */
#include "shader_jit/passes/batch_plan.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/requests.h"
#include "shader_jit/passes/shapes.h"

struct batcher {
    struct ir_rewriter rewriter;
    struct ir_batch_plan plan;
    uint32_t requests;           /* In scratch. */
    struct ir_node *first;       /* The index of the batch's first vector. */
    struct ir_variable *running; /* A bit for each vector of the batch. */

    /* The open stage. Without one, `vector` is null. */
    struct ir_node *vector; /* Within the batch. */
    struct ir_scope *stage_end, *stage_loop, *vector_end;
};

static struct ir_batch_value *value_of(const struct batcher *batcher, const struct ir_node *old)
{
    return &batcher->plan.values[old->position];
}

static struct ir_node *bits_of(struct ir_program *ir, struct ir_variable *vectors)
{
    return ir_get(ir, IR_I32, vectors, 0);
}

/* The vectors that wait at the end of a cut block, or that have skipped a cut `if`. */
static struct ir_variable *waiting_at(const struct ir_scope *old)
{
    return old->pass_data;
}

static void jump_if_none(struct ir_program *ir, struct ir_node *vectors, struct ir_scope *target)
{
    ir_jump_if(ir, ir_with(ir, IR_IEQ, vectors, 0), target);
}

/* Stages */

static void open_stage(struct batcher *batcher)
{
    struct ir_program *ir = batcher->rewriter.ir;

    if (batcher->vector)
        return;

    struct ir_node *running = bits_of(ir, batcher->running);

    batcher->stage_end = ir_begin_block(ir);
    jump_if_none(ir, running, batcher->stage_end);
    batcher->stage_loop = ir_begin_loop(ir, &running, 1);
    batcher->stage_loop->loop_kind = IR_LOOP_OF_DRIVER;
    batcher->vector = ir_unary(ir, IR_TRAILING_ZEROS, batcher->stage_loop->phis[0]);
    batcher->plan.loop->phis[0]->replacement =
        ir_binary(ir, IR_IADD, batcher->first, batcher->vector);
    batcher->vector_end = ir_begin_block(ir);
}

static void close_stage(struct batcher *batcher)
{
    struct ir_program *ir = batcher->rewriter.ir;

    if (!batcher->vector)
        return;
    batcher->vector = NULL;
    ir_jump(ir, batcher->vector_end, NULL, 0);
    if (ir_end_block(ir)) {
        struct ir_node *rest = batcher->stage_loop->phis[0];

        rest = ir_binary(ir, IR_AND, rest, ir_with(ir, IR_ISUB, rest, 1));
        jump_if_none(ir, rest, batcher->stage_end);
        ir_jump(ir, batcher->stage_loop, &rest, 1);
    }
    ir_end_loop(ir);
    ir_end_block(ir);
}

static void move_vectors(struct ir_program *ir, struct ir_node *vectors, struct ir_variable *from,
                         struct ir_variable *to)
{
    ir_set(ir, to, 0, ir_binary(ir, IR_OR, bits_of(ir, to), vectors));
    ir_set(ir, from, 0, ir_binary(ir, IR_XOR, bits_of(ir, from), vectors));
}

/* The present vector leaves its stage. */
static void wait_at(struct batcher *batcher, const struct ir_scope *old)
{
    struct ir_program *ir = batcher->rewriter.ir;

    move_vectors(ir, ir_binary(ir, IR_SHL, ir_u32(ir, 1), batcher->vector), batcher->running,
                 waiting_at(old));
    ir_jump(ir, batcher->vector_end, NULL, 0);
}

/* Values */

static struct ir_address slot_of(struct batcher *batcher, const struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;

    return (struct ir_address){
        .base = ir_scratch_address(ir),
        .offset = ir_with(ir, IR_IMUL, batcher->vector, ir_slot_stride(old)),
        .access = {.offset = (int32_t)value_of(batcher, old)->slot,
                   .elements = ir_is_uniform(old) ? 0 : SC_ALL_LANES,
                   .space = IR_SPACE_PRIVATE,
                   .flags = IR_ACCESS_SAFE},
    };
}

/* A Boolean is saved as 0 or -1, which is the form that it has without AVX-512. */
static void save(struct batcher *batcher, const struct ir_node *old, struct ir_node *value)
{
    struct ir_program *ir = batcher->rewriter.ir;

    if (value->type == IR_BOOL)
        value = ir_select(ir, value, ir_u32(ir, UINT32_MAX), ir_u32(ir, 0));
    ir_access(ir, ir_is_uniform(old) ? IR_STORE : IR_STORE_ROW, IR_VOID, slot_of(batcher, old),
              value, NULL);
}

static struct ir_node *restore(struct batcher *batcher, const struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;
    struct ir_node *value =
        ir_access(ir, ir_is_uniform(old) ? IR_LOAD : IR_LOAD_ROW,
                  old->type == IR_BOOL ? IR_I32 : old->type, slot_of(batcher, old), NULL, NULL);

    return old->type == IR_BOOL ? ir_with(ir, IR_SLT, value, 0) : value;
}

static void visit_in_stage(struct ir_rewriter *rewriter, struct ir_node *old);

/* Makes an old value's replacement one that can be used here. */
static void bring(struct batcher *batcher, struct ir_node *old)
{
    if (!old || !old->position || (old->replacement && old->replacement->parent->open))
        return;
    if (value_of(batcher, old)->is_recomputed)
        visit_in_stage(&batcher->rewriter, old);
    else
        old->replacement = restore(batcher, old);
}

static bool must_be_copied(const struct batcher *batcher, const struct ir_node *edge,
                           uint32_t index)
{
    const struct ir_batch_value *phi = value_of(batcher, edge->immediate.scope->phis[index]);
    const struct ir_node *argument = edge->operands[index];

    return !phi->is_shared && argument->op != IR_UNDEFINED &&
           value_of(batcher, argument)->slot != phi->slot;
}

/* All are read before any is saved, as one may lie in the slot of another's phi. */
static void save_arguments(struct batcher *batcher, const struct ir_node *edge)
{
    for (uint32_t i = 0; i < edge->operand_count; i++) {
        if (must_be_copied(batcher, edge, i)) {
            open_stage(batcher);
            bring(batcher, edge->operands[i]);
        }
    }
    for (uint32_t i = 0; i < edge->operand_count; i++) {
        if (must_be_copied(batcher, edge, i))
            save(batcher, edge->immediate.scope->phis[i],
                 ir_map(batcher->rewriter.ir, edge->operands[i]));
    }
}

static struct ir_request_place request_of_vector(struct batcher *batcher)
{
    return (struct ir_request_place){
        batcher->requests,
        ir_with(batcher->rewriter.ir, IR_IMUL, batcher->vector, sizeof(struct sc_texel_request))};
}

/* Builds what is not cut: inside a stage, or a shared value outside. */
static void visit_in_stage(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct batcher *batcher = (struct batcher *)rewriter;

    if (old->op == IR_TEXEL) {
        old->replacement = ir_load_texel(rewriter->ir, old, request_of_vector(batcher));
    } else if (old->op == IR_JUMP && old->immediate.scope->has_image_access) {
        save_arguments(batcher, old);
        wait_at(batcher, old->immediate.scope);
    } else {
        for (uint32_t i = 0; i < old->operand_count; i++)
            bring(batcher, old->operands[i]);
        ir_copy(rewriter, old);
    }
}

/* Cut scopes */

static bool has_shared_descriptors(const struct batcher *batcher, const struct ir_node *old)
{
    for (uint32_t i = IR_IMAGE_VIEW; i <= IR_IMAGE_SAMPLER; i++) {
        const struct ir_node *descriptor = old->operands[i];

        if (descriptor &&
            !(ir_is_uniform(descriptor) && ir_is_shared_by_batch(&batcher->plan, descriptor)))
            return false;
    }
    return true;
}

static void cut_at_access(struct batcher *batcher, struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;
    bool by_lane = !has_shared_descriptors(batcher, old);

    open_stage(batcher);
    for (uint32_t i = 0; i < old->operand_count; i++)
        bring(batcher, old->operands[i]);
    ir_fill_request(ir, old, request_of_vector(batcher), by_lane);
    close_stage(batcher);

    struct ir_node *running = bits_of(ir, batcher->running);
    struct ir_scope *done = ir_begin_block(ir);

    jump_if_none(ir, running, done);
    for (uint32_t i = IR_IMAGE_VIEW; !by_lane && i <= IR_IMAGE_SAMPLER; i++)
        bring(batcher, old->operands[i]);
    ir_send_requests(ir, old, batcher->requests, running, by_lane);
    ir_jump(ir, done, NULL, 0);
    ir_end_block(ir);
}

static void cut_scope(struct batcher *batcher, const struct ir_scope *old);

/* Only its shared counters are phis of the new loop. The places of the others hold zero. */
static struct ir_node **shared_arguments(struct batcher *batcher, const struct ir_node *edge)
{
    struct ir_program *ir = batcher->rewriter.ir;
    struct ir_node **arguments = IR_NEW(ir, struct ir_node *, edge->operand_count);

    for (uint32_t i = 0; i < edge->operand_count; i++) {
        bool is_shared = value_of(batcher, edge->immediate.scope->phis[i])->is_shared;

        if (is_shared)
            bring(batcher, edge->operands[i]);
        arguments[i] = is_shared ? ir_map(ir, edge->operands[i]) : ir_u32(ir, 0);
    }
    return arguments;
}

static void cut_loop(struct batcher *batcher, const struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;
    struct ir_scope *body = ir_body(old);

    save_arguments(batcher, old);
    close_stage(batcher);

    struct ir_scope *done = ir_begin_block(ir);

    jump_if_none(ir, bits_of(ir, batcher->running), done);

    struct ir_scope *loop = ir_begin_loop(ir, shared_arguments(batcher, old), old->operand_count);

    loop->loop_kind = body->loop_kind;
    for (uint32_t i = 0; i < body->phi_count; i++) {
        if (value_of(batcher, body->phis[i])->is_shared)
            body->phis[i]->replacement = loop->phis[i];
    }
    cut_scope(batcher, body);
    if (body->jumps) {
        jump_if_none(ir, bits_of(ir, batcher->running), done);
        ir_jump(ir, loop, shared_arguments(batcher, body->jumps), old->operand_count);
    }
    ir_jump(ir, done, NULL, 0);
    ir_end_loop(ir);
    ir_end_block(ir);
}

static void cut_branch(struct batcher *batcher, const struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;
    struct ir_scope *body = ir_body(old);
    struct ir_variable *waiting = waiting_at(body);

    if (old->op == IR_IF) {
        open_stage(batcher);
        bring(batcher, old->operands[0]);
        if (ir_begin_if(ir, ir_not(ir, ir_map(ir, old->operands[0])))) {
            wait_at(batcher, body);
            ir_end_if(ir);
        }
    }
    cut_scope(batcher, body);
    ir_set(ir, batcher->running, 0, bits_of(ir, waiting));
    ir_set(ir, waiting, 0, ir_u32(ir, 0));
}

/* Every vector that is still running takes it. */
static void cut_jump(struct batcher *batcher, const struct ir_node *old)
{
    struct ir_program *ir = batcher->rewriter.ir;

    save_arguments(batcher, old);
    close_stage(batcher);
    if (!ir_scope_is(old->immediate.scope, IR_LOOP))
        move_vectors(ir, bits_of(ir, batcher->running), batcher->running,
                     waiting_at(old->immediate.scope));
}

static void cut_node(struct batcher *batcher, struct ir_node *old)
{
    const struct ir_batch_value *value = value_of(batcher, old);

    if (ir_is_image_access(old)) {
        cut_at_access(batcher, old);
    } else if (ir_is_cut(old)) {
        (old->op == IR_LOOP ? cut_loop : cut_branch)(batcher, old);
    } else if (old->op == IR_JUMP) {
        cut_jump(batcher, old);
    } else if (old->op == IR_PHI) {
        if (value->slot && !old->immediate.scope->has_image_access)
            save(batcher, old, old->replacement);
    } else if (batcher->vector || !value->is_recomputed) {
        open_stage(batcher);
        visit_in_stage(&batcher->rewriter, old);
        if (value->slot)
            save(batcher, old, old->replacement);
    }
}

/* It leaves no stage open. */
static void cut_scope(struct batcher *batcher, const struct ir_scope *old)
{
    struct ir_program *ir = batcher->rewriter.ir;

    for (struct ir_node *node = old->first; node && node != batcher->plan.exit && !ir->unreachable;
         node = node->next)
        cut_node(batcher, node);
    close_stage(batcher);
}

static void build_batches(struct batcher *batcher)
{
    struct ir_program *ir = batcher->rewriter.ir;
    const struct ir_batch_plan *plan = &batcher->plan;
    struct ir_node *count = ir_map(ir, plan->exit->operands[0]->operands[0]);
    struct ir_counted_loop batches = ir_begin_counted_loop(ir, ir_u32(ir, 0));
    struct ir_node *size =
        ir_with(ir, IR_UMIN, ir_binary(ir, IR_ISUB, count, batches.index), plan->vector_count);

    if (!batcher->requests)
        batcher->requests =
            ir_reserve_scratch(ir, SC_MAX_REQUESTS * sizeof(struct sc_texel_request));
    batcher->first = batches.index;
    batcher->running = ir_new_variable(ir, 1);
    ir_set(ir, batcher->running, 0,
           ir_with(ir, IR_ISUB, ir_binary(ir, IR_SHL, ir_u32(ir, 1), size), 1));
    IR_FOR_EACH_NODE_IN (node, plan->loop) {
        if (ir_is_cut(node) && node->op != IR_LOOP)
            ir_set(ir, ir_body(node)->pass_data = ir_new_variable(ir, 1), 0, ir_u32(ir, 0));
    }
    cut_scope(batcher, plan->loop);
    ir_end_counted_loop(ir, batches, plan->vector_count, count);
    ir_jump(ir, ir_body(plan->exit)->last->immediate.scope->replacement, NULL, 0);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct batcher *batcher = (struct batcher *)rewriter;

    batcher->plan.loop = ir_body(old);
    if (!ir_is_cut(old) || ir_body(old)->loop_kind != IR_LOOP_OVER_VECTORS ||
        !ir_plan_batches(rewriter->ir, &batcher->plan)) {
        ir_copy(rewriter, old);
        return;
    }
    rewriter->visit = visit_in_stage;
    build_batches(batcher);
    rewriter->visit = visit;
}

bool ir_form_batches(struct ir_program *ir)
{
    struct batcher batcher = {{ir, visit}};

    ir_number(ir);
    if (!ir->root->has_image_access || ir->subroutines || ir->vectors_share_variables)
        return false;
    ir_analyse_shapes(ir, IR_WITH_MASKS);
    batcher.plan.values = IR_NEW(ir, struct ir_batch_value, ir->root->end);
    ir_rewrite(&batcher.rewriter);
    return true;
}
