scoria_part(texture
    SOURCES block_cache.c layout.c null_view.c routines.c sampler.c view.c ycbcr.c
    PER_ISA access.c footprint.c projection.c sample_anisotropic.c sample_fixed.c
        sample_float.c sample_general.c sample_two_filters.c sample_ycbcr.c
        texels.c window.c
    USES base format)
