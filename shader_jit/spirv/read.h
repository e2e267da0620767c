/*
 * Reads one entry point of a SPIR-V module into the IR. Composites become scalars, calls are
 * inlined, and built-ins become loads. The module need not be valid: whatever is
 * wrong or unsupported fails with a message that names the instruction.
 */
#pragma once

#include "shader_jit/compiler.h"
#include "shader_jit/ir/ir.h"

void spirv_read(struct ir_program *ir, const struct sc_shader_source *source);
