scoria_part(format
    SOURCES astc.c astc_integers.c bptc_partitions.c features.c format.c pack_one.c srgb.c
    PER_ISA bc1_to_bc5.c bc6h.c bc7.c decode.c etc2.c pack.c
    USES base)
