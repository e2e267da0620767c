/*
 * Finds each descriptor in the set that is bound. The reader says only which one it wants, so this
 * is the one place that knows how descriptors are stored.
 *
 *     p = descriptor(set 1, binding 3, i)    becomes    set = load(bindings.sets[1])
 *                                                       p = load(set + offset + stride * i)
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"

/* The element that a node selects of an array that a sc_bindings has for each set. */
static struct ir_address element_address(struct ir_program *ir, const struct ir_node *old,
                                         bool of_dynamic_offset)
{
    const struct sc_binding_layout *binding = old->immediate.descriptor.binding;
    struct ir_node *index = ir_with(ir, IR_UMIN, ir_map(ir, old->operands[0]), binding->count - 1);
    size_t arrays = of_dynamic_offset ? offsetof(struct sc_bindings, dynamic_offsets)
                                      : offsetof(struct sc_bindings, sets);

    return (struct ir_address){
        .base = ir_load_member(ir, IR_I64, ir_bindings_address(ir),
                               arrays + old->immediate.descriptor.set * sizeof(void *)),
        .offset =
            ir_with(ir, IR_IMUL, index, of_dynamic_offset ? sizeof(uint32_t) : binding->stride),
        .access.offset =
            of_dynamic_offset ? binding->dynamic_index * sizeof(uint32_t) : binding->offset,
        /* A set with a variable count may end before any element of its last array. */
        .access.flags = binding->count == 1 ? IR_ACCESS_SAFE : 0,
    };
}

static struct ir_node *add_offset(struct ir_program *ir, struct ir_node *address,
                                  struct ir_node *offset)
{
    return ir_binary(ir, IR_IADD, address, ir_convert(ir, IR_ZERO_EXTEND, IR_I64, offset));
}

static struct ir_node *lower(struct ir_program *ir, const struct ir_node *old)
{
    VkDescriptorType type = old->immediate.descriptor.binding->type;
    struct ir_address element = element_address(ir, old, false);

    switch (old->immediate.descriptor.part) {
    case IR_DESCRIPTOR_ITSELF:
        return ir_with(ir, IR_IADD, add_offset(ir, element.base, element.offset),
                       element.access.offset);
    case IR_BUFFER_SIZE:
        element.access.offset += offsetof(struct sc_buffer_descriptor, size);
        return ir_load(ir, IR_I32, element);
    default:
        break;
    }

    struct ir_node *address = ir_load(ir, IR_I64, element);

    if (type != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC &&
        type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
        return address;
    return add_offset(ir, address, ir_load(ir, IR_I32, element_address(ir, old, true)));
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    if (old->op == IR_DESCRIPTOR)
        old->replacement = lower(rewriter->ir, old);
    else
        ir_copy(rewriter, old);
}

void ir_lower_descriptors(struct ir_program *ir)
{
    ir_rewrite(&(struct ir_rewriter){ir, visit});
}
