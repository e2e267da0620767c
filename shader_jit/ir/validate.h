/* The rules that a program keeps from one pass to the next. */
#pragma once

#include "shader_jit/ir/fold.h"

/* The builder asks this of each node, and the reader leaves most checks of a module's types to it.
 */
bool ir_types_are_valid(const struct ir_request *request);

/* For assertions. Logs the first node that breaks a rule, and the pass that it came after. */
bool ir_is_valid(struct ir_program *ir, const char *pass);
