scoria_part(ray
    SOURCES launch.c shading.c shader_queries.c structure.c
    PER_ISA build.c packet.c primitives.c query.c split.c walk.c
    USES base format)
