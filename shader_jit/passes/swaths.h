/*
 * Accesses whose addresses have a shape, as a few whole rows of memory ("swaths") and shuffles.
 * The functions take old nodes and build new ones, inside a rewrite.
 */
#pragma once

#include "shader_jit/ir/rewrite.h"

/* A 4x4 matrix. */
#define IR_MAX_GROUP 16

/* Loads or stores of one size that differ only in their immediate offsets. */
struct ir_access_group {
    struct ir_node *members[IR_MAX_GROUP];
    uint32_t count;
    struct ir_shape shape; /* Of the address. */
    bool is_guess;         /* The shape has to be tested as the shader runs. */
};

/* Both are false if gathers or scatters would do better, and then nothing is built. */
bool ir_suits_swaths(const struct ir_access_group *group);
bool ir_access_by_swaths(struct ir_program *ir, const struct ir_access_group *group);

/*
 * Stores a row in scratch, which no other thread touches, by blending it with what is there. Loads
 * need not wait for that to finish, as they must after a masked store.
 */
void ir_store_owned_row(struct ir_program *ir, struct ir_address address, struct ir_node *value);

/* One lane of an old value, as a uniform value that is computed in scalars where that is easy. */
struct ir_node *ir_lane_of(struct ir_program *ir, const struct ir_node *old, uint32_t lane);

/* The new address of one lane of an old access. The mask is still that of all lanes. */
struct ir_address ir_lane_address(struct ir_program *ir, const struct ir_node *old, uint32_t lane);

/* Moves the limit into the mask. Lane i accesses `size` bytes, i * `stride` past the address. */
void ir_apply_limit(struct ir_program *ir, struct ir_address *address, uint32_t size,
                    uint32_t stride);

static inline enum ir_type ir_accessed_type(const struct ir_node *access)
{
    return access->type == IR_VOID ? access->operands[IR_VALUE]->type : access->type;
}
