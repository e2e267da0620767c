scoria_api_test(fragments.c EACH_ISA LABELS threads
    SHADERS shaders/screen.vert shaders/count.frag shaders/count_early.frag
        shaders/demote_in_call.frag
        shaders/derivatives.frag shaders/dual_source.frag shaders/export_stencil.frag
        shaders/halve_attachment.frag shaders/late_constants.frag shaders/position.frag)

add_library(raster_sheet STATIC sheet.c)
target_link_libraries(raster_sheet PUBLIC scoria_client)
scoria_embed_shaders(raster_sheet shaders/sheet.vert shaders/sheet.frag)

scoria_api_test(barycentrics.c LIBRARIES raster_sheet EACH_ISA SHADERS shaders/corners.frag)
scoria_api_test(coverage.c LIBRARIES raster_sheet EACH_ISA LABELS threads
    SHADERS shaders/fully_covered.frag shaders/interlocked.frag shaders/post_depth.frag)
scoria_api_test(operations.c LIBRARIES raster_sheet EACH_ISA)
scoria_api_test(shading_rates.c LIBRARIES raster_sheet EACH_ISA
    SHADERS shaders/coarse.frag shaders/coarse_coverage.frag shaders/rated.vert)
