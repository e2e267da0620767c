scoria_part(texture
    SOURCES census.c layout.c null_view.c residency.c sampler.c sparse_layout.c thread_blocks.c
        view.c ycbcr.c
    PER_ISA blocks.c edges.c filter.c filter_bytes.c place.c points.c probes.c read.c routines.c
        sample.c sample_ycbcr.c sparse_texels.c texels.c write.c
    USES base format)
