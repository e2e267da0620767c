scoria_part(raster
    SOURCES cutouts.c rasterizer.c shared_inputs.c state.c turned_pictures.c
    PER_ISA attachments.c batching.c blend.c color_general.c color_output.c coverage.c depth_stencil.c
        interpolation.c pictures.c resolve.c setup.c shading.c tile.c
    USES base format)
