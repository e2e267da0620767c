scoria_part(texture
    SOURCES census.c layout.c null_view.c sampler.c thread_blocks.c view.c ycbcr.c
    PER_ISA blocks.c edges.c filter.c filter_bytes.c place.c points.c probes.c read.c routines.c
        sample.c sample_ycbcr.c texels.c write.c
    USES base format)
