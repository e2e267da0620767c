scoria_unit_test(compiler.c USES shader_jit)
scoria_embed_shaders(unit_shader_compiler fetches.vert interface.vert)
