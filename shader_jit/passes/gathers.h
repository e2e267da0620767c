/*
 * Accesses whose addresses have no useful shape. The functions take old nodes and build new ones,
 * inside a rewrite.
 */
#pragma once

#include "shader_jit/passes/swaths.h"

/* Loads, stores, or one atomic. */
void ir_access_by_lanes(struct ir_program *ir, const struct ir_access_group *group);

/* The address as one number; or, where its mask is false, that of some zeros. */
struct ir_node *ir_address_or_zeros(struct ir_program *ir, struct ir_address address);
