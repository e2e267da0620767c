/*
 * The frame of a pass that builds a new program from the present one. The builder simplifies as it
 * goes, so every such pass also folds, shares and drops the branches that became constant.
 */
#pragma once

#include "shader_jit/ir/build.h"

/* A pass puts this first in its own state. */
struct ir_rewriter {
    struct ir_program *ir;
    /* Builds what stands for an old node, and sets its replacement. It never gets a phi. */
    void (*visit)(struct ir_rewriter *rewriter, struct ir_node *old);
};

void ir_rewrite(struct ir_rewriter *rewriter);

/* Visits the nodes of an old scope until they end or can't be reached. */
void ir_rewrite_scope(struct ir_rewriter *rewriter, const struct ir_scope *old);

/* The visit that changes nothing. It visits what is inside a construct. */
void ir_copy(struct ir_rewriter *rewriter, struct ir_node *old);

/* The new value of an old one. Null stays null. */
struct ir_node *ir_map(struct ir_program *ir, const struct ir_node *old);

/* The new values of an old node's operands, with room for `extra` more. */
struct ir_node **ir_map_operands(struct ir_program *ir, const struct ir_node *old, uint32_t extra);

/* The new address of an old access to memory. */
struct ir_address ir_map_address(struct ir_program *ir, const struct ir_node *old);

/* The new index, immediate included, of an old GET or SET. */
struct ir_node *ir_map_index(struct ir_program *ir, const struct ir_node *old);

/* Makes `values`, unless it is null, the replacements of an old scope's phis. */
void ir_replace_phis(const struct ir_scope *old, struct ir_node *const *values);

/* Begins the loop that is the replacement of an old one. */
void ir_begin_loop_for(struct ir_program *ir, struct ir_scope *old, struct ir_node *const *initial,
                       uint32_t count);
