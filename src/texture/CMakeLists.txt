scoria_part(texture
    SOURCES layout.c
    USES base format)
