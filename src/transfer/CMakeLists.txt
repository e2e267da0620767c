scoria_part(transfer
    SOURCES bands.c blit.c clear.c copy.c describe.c memory.c sparse.c
    PER_ISA pattern.c resample.c
    USES base format texture)
