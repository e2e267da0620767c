/* Keeping a shader's source, for a compile after the call that gave it has returned. */
#pragma once

#include "shader_jit/compiler.h"

/* With all that it points to, in one allocation for free(). Null when memory runs out. */
struct sc_shader_source *sc_copy_source(const struct sc_shader_source *source);
