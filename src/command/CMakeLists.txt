scoria_part(command
    SOURCES dependency.c dynamic_state.c identity.c printer.c query_pool.c recording.c stream.c
    USES base ray transfer)
