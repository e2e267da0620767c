/* Turns the ELF object that LLVM makes of a shader into a binary. */
#pragma once

#include "shader_jit/compiler.h"
#include "shader_jit/ir/ir.h"

#define SC_ENTRY_SYMBOL "shader"

/* `object` is aligned to 8. Fails through ir_fail, and then leaves `binary` alone. */
void sc_link(struct ir_program *ir, const uint8_t *object, struct sc_shader_binary *binary);
