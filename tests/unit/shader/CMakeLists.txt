scoria_unit_test(compiler.c USES shader_jit)
scoria_embed_shaders(unit_shader_compiler by_value.vert fetches.vert interface.vert)
scoria_unit_test(validator.c USES shader_jit)
scoria_unit_test(optimisations.c USES shader_jit)
scoria_embed_shaders(unit_shader_optimisations optimised.comp optimised.frag)

add_test(NAME unit_shader_coefficients
    COMMAND Python3::Interpreter -B "${PROJECT_SOURCE_DIR}/shader_jit/ir/coefficients.py" --check)
