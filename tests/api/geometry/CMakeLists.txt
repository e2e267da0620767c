add_library(geometry_canvas STATIC canvas.c)
target_link_libraries(geometry_canvas PUBLIC scoria_client)
scoria_embed_shaders(geometry_canvas shaders/canvas.vert shaders/values.frag shaders/built_ins.frag)

scoria_api_test(clipping.c LIBRARIES geometry_canvas EACH_ISA)
scoria_api_test(points_and_lines.c LIBRARIES geometry_canvas EACH_ISA)
scoria_api_test(polygons.c LIBRARIES geometry_canvas EACH_ISA LABELS threads)
scoria_api_test(stages.c LIBRARIES geometry_canvas EACH_ISA LABELS threads
    SHADERS shaders/attributes.vert shaders/grid.tesc shaders/grid.tese shaders/routes.geom
        shaders/streams.geom)
