scoria_part(geometry USES base)
