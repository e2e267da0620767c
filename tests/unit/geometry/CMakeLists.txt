scoria_unit_test(assembly.c USES geometry EACH_ISA)
scoria_unit_test(binner.c USES geometry)
scoria_unit_test(tessellator.c USES geometry)

scoria_unit_test(renderer.c USES geometry LABELS threads)
target_link_options(unit_geometry_renderer PRIVATE
    -Wl,--wrap=aligned_alloc,--wrap=calloc,--wrap=malloc,--wrap=realloc)
