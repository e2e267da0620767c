/* Turns an image instruction into stores to a request, a call, and loads of the result. */
#pragma once

#include "shader_jit/ir/rewrite.h"

/* A struct sc_texel_request in scratch: the one that lies `offset` bytes into an array. */
struct ir_request_place {
    uint32_t array;
    struct ir_node *offset;
};

/*
 * Stores the mask and the rows of an old instruction, whose operands have their replacements. If
 * lanes or vectors may name different descriptors, it is `by_lane`, and those are stored too.
 */
void ir_fill_request(struct ir_program *ir, const struct ir_node *old,
                     struct ir_request_place place, bool by_lane);

/* Serves the requests of an array that have a bit in `vectors`. */
void ir_send_requests(struct ir_program *ir, const struct ir_node *old, uint32_t array,
                      struct ir_node *vectors, bool by_lane);

/* The replacement of an old TEXEL. */
struct ir_node *ir_load_texel(struct ir_program *ir, const struct ir_node *old,
                              struct ir_request_place place);

static inline bool ir_is_image_access(const struct ir_node *node)
{
    return node->op == IR_READ_IMAGE || node->op == IR_WRITE_IMAGE;
}
