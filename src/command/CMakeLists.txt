scoria_part(command
    SOURCES dynamic_state.c
    USES base)
