scoria_api_test(textures.c SHADERS shaders/sample.comp)
