scoria_part(raster
    SOURCES cutouts.c rasterizer.c rates.c shared_inputs.c state.c turned_pictures.c
    PER_ISA advanced_blend.c attachments.c batching.c blend.c coarse_shading.c color_general.c
        color_output.c corner_inputs.c coverage.c depth_stencil.c implicit_samples.c interpolation.c
        outlines.c pictures.c resolve.c setup.c shading.c tile.c
    USES base format)
