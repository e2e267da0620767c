/*
 * Machine code, by LLVM's code generator alone: our passes have done what its optimiser would.
 * LLVM is initialised at the first call. Any thread may call.
 */
#pragma once

#include "shader_jit/dump.h"
#include "shader_jit/ir/ir.h"

/* An ELF object for the instruction set of the settings, in the program's arena. */
const uint8_t *sc_generate_object(struct ir_program *ir, const struct sc_shader_dump *dump);

/* The calling thread has done with the program, whether or not that failed. */
void sc_forget_program(void);
