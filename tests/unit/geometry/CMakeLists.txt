scoria_unit_test(assembly.c USES geometry EACH_ISA)
scoria_unit_test(binner.c USES geometry)
scoria_unit_test(tessellator.c USES geometry)
