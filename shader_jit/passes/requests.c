/* Also the pass that gives each image instruction that no batch has taken a call of its own. */
#include "shader_jit/passes/requests.h"

#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

static struct ir_address member(struct ir_program *ir, struct ir_request_place place, size_t offset,
                                sc_lane_mask elements)
{
    return (struct ir_address){
        .base = ir_scratch_address(ir),
        .offset = place.offset,
        .access = {.offset = (int32_t)(place.array + offset),
                   .elements = elements,
                   .space = IR_SPACE_PRIVATE,
                   .flags = IR_ACCESS_SAFE},
    };
}

static void store_row(struct ir_program *ir, struct ir_request_place place, size_t offset,
                      const struct ir_node *old)
{
    ir_access(ir, IR_STORE_ROW, IR_VOID, member(ir, place, offset, SC_ALL_LANES), ir_map(ir, old),
              NULL);
}

void ir_fill_request(struct ir_program *ir, const struct ir_node *old,
                     struct ir_request_place place, bool by_lane)
{
    const struct ir_node *view = old->operands[IR_IMAGE_VIEW],
                         *sampler = old->operands[IR_IMAGE_SAMPLER];
    struct ir_node *lanes = ir_convert(ir, IR_BALLOT, IR_I32, ir_map(ir, old->operands[IR_MASK]));

    for (uint32_t i = IR_IMAGE_ROWS; i < old->operand_count; i++) {
        if (old->operands[i])
            store_row(ir, place, (i - IR_IMAGE_ROWS) * sizeof(union sc_row), old->operands[i]);
    }
    ir_store(ir, member(ir, place, offsetof(struct sc_texel_request, mask), 0),
             ir_convert(ir, IR_NARROW, IR_I16, lanes));
    if (by_lane) {
        store_row(ir, place, offsetof(struct sc_texel_request, images), view);
        store_row(ir, place, offsetof(struct sc_texel_request, samplers), sampler ? sampler : view);
    }
}

/* The rows of a read follow it, before the next read. */
static uint8_t unused_rows_of(const struct ir_node *old)
{
    uint8_t rows = 0xf;

    for (const struct ir_node *next = old->next; next && !ir_is_image_access(next);
         next = next->next) {
        if (next->op == IR_TEXEL)
            rows &= ~(1u << next->immediate.bits);
    }
    return rows;
}

void ir_send_requests(struct ir_program *ir, const struct ir_node *old, uint32_t array,
                      struct ir_node *vectors, bool by_lane)
{
    union ir_immediate immediate = old->immediate;

    immediate.image.operation.unused_rows = unused_rows_of(old);
    IR_BUILD(ir, IR_CALL_IMAGE, IR_VOID, immediate, vectors,
             by_lane ? NULL : ir_map(ir, old->operands[IR_IMAGE_VIEW]),
             by_lane ? NULL : ir_map(ir, old->operands[IR_IMAGE_SAMPLER]),
             ir_with(ir, IR_IADD, ir_scratch_address(ir), array));
}

struct ir_node *ir_load_texel(struct ir_program *ir, const struct ir_node *old,
                              struct ir_request_place place)
{
    size_t offset = old->type == IR_I64 ? offsetof(struct sc_texel_request, addresses)
                                        : offsetof(struct sc_texel_request, texel) +
                                              old->immediate.bits * sizeof(union sc_row);

    return ir_access(ir, IR_LOAD_ROW, old->type, member(ir, place, offset, SC_ALL_LANES), NULL,
                     NULL);
}

struct lowering {
    struct ir_rewriter rewriter;
    uint32_t request;
};

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;
    uint32_t request = ((struct lowering *)rewriter)->request;

    if (ir_is_image_access(old)) {
        const struct ir_node *sampler = old->operands[IR_IMAGE_SAMPLER];
        bool by_lane =
            !ir_is_uniform(old->operands[IR_IMAGE_VIEW]) || (sampler && !ir_is_uniform(sampler));

        ir_fill_request(ir, old, (struct ir_request_place){request}, by_lane);
        ir_send_requests(ir, old, request, ir_u32(ir, 1), by_lane);
    } else if (old->op == IR_TEXEL) {
        old->replacement = ir_load_texel(ir, old, (struct ir_request_place){request});
    } else {
        ir_copy(rewriter, old);
    }
}

bool ir_lower_requests(struct ir_program *ir)
{
    ir_number(ir);
    if (!ir->root->has_image_access)
        return false;

    struct lowering lowering = {{ir, visit},
                                ir_reserve_scratch(ir, sizeof(struct sc_texel_request))};

    ir_analyse_shapes(ir, IR_WITH_MASKS);
    ir_rewrite(&lowering.rewriter);
    return true;
}
