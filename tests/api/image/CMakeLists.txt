scoria_api_test(textures.c SHADERS shaders/sample.comp)
scoria_api_test(texels.c EACH_ISA SHADERS shaders/read_texels.comp)
