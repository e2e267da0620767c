scoria_unit_test(compiler.c USES shader_jit)
scoria_embed_shaders(unit_shader_compiler by_value.vert fetches.vert interface.vert)
scoria_unit_test(validator.c USES shader_jit)
