scoria_part(format
    SOURCES features.c format.c pack_one.c srgb.c
    PER_ISA pack.c
    USES base)
