scoria_part(format
    SOURCES features.c format.c pack_one.c srgb.c
    PER_ISA bc1_to_bc5.c decode.c pack.c
    USES base)
