scoria_part(compute SOURCES dispatch.c USES base)
