scoria_part(ray
    SOURCES launch.c shader_calls.c structure.c
    PER_ISA build.c packet.c primitives.c query.c shading.c split.c walk.c
    USES base format)
