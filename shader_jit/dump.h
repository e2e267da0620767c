/* The files that SCORIA_DUMP gets for one compile. */
#pragma once

#include <stdio.h>

#include "shader_jit/compiler.h"

/* Each is null if dumping is off, or if it could not be made. */
struct sc_shader_dump {
    FILE *ir, *llvm_ir, *assembly;
    FILE *final_ir; /* Only what the last pass leaves, where `ir` has that of each. */
};

/* Also writes the SPIR-V, as text. */
struct sc_shader_dump sc_shader_dump_open(const struct sc_shader_source *source);
void sc_shader_dump_close(struct sc_shader_dump *dump);

/* Compiles to machine code only to write these files, which stay open. Fails as a compile does. */
VkResult sc_shader_explain(const struct sc_shader_source *source, struct sc_shader_dump dump);
