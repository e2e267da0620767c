scoria_api_test(textures.c SHADERS shaders/sample.comp)
scoria_api_test(texels.c EACH_ISA SHADERS shaders/read_texels.comp)
scoria_api_test(anisotropy.c SHADERS shaders/floor.frag ../raster/shaders/screen.vert)
scoria_api_test(detours.c EACH_ISA SHADERS shaders/detours.comp)
scoria_api_test(transfers.c SHADERS shaders/sample_depth.frag ../raster/shaders/screen.vert)
scoria_api_test(slices.c SHADERS slices.comp)
scoria_api_test(sparse.c SHADERS sparse_buffer.comp sparse_sample.comp sparse_store.comp
    LIBRARIES m)
