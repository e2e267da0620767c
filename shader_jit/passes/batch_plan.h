/*
 * For batches.c: which values of a loop over vectors outlive the stage that makes them, and where
 * each vector keeps them meanwhile.
 *
 * A scope that holds an image instruction is "cut". A stage ends at each such instruction, at the
 * start of a cut loop, and at the end of any cut scope.
 */
#pragma once

#include "shader_jit/ir/ir.h"

struct ir_batch_value {
    uint32_t stage, last_use;
    uint32_t slot;      /* In scratch, for the first vector. Zero if the value is never saved. */
    uint8_t cost;       /* Of computing it again. */
    bool is_recomputed; /* In each stage that needs it. */
    bool is_shared;     /* It is recomputed, and is the same for all vectors of a stage. */
    bool outlives_stage;
};

struct ir_batch_plan {
    const struct ir_scope *loop;
    const struct ir_node *exit;    /* The loop's own test, which is no part of any stage. */
    struct ir_batch_value *values; /* By position. */
    uint32_t vector_count;         /* Of a batch: a power of two. */
};

/* False if the loop's vectors have to run one after another. The program has its shapes. */
bool ir_plan_batches(struct ir_program *ir, struct ir_batch_plan *plan);

/* Of any value of the program, from inside the loop or not. */
bool ir_is_shared_by_batch(const struct ir_batch_plan *plan, const struct ir_node *value);

/* Bytes between the copies that neighbouring vectors have of a saved value. */
static inline uint32_t ir_slot_stride(const struct ir_node *value)
{
    if (ir_is_uniform(value))
        return sizeof(uint64_t);
    return sizeof(union sc_row) * (ir_bit_width(value->type) == 64 ? 2 : 1);
}

static inline bool ir_is_cut(const struct ir_node *node)
{
    return ir_body(node) && ir_body(node)->has_image_access;
}
