scoria_part(raster USES base)
