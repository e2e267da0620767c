scoria_unit_test(lifecycle.c USES command LABELS threads)
scoria_unit_test(stream.c USES command)
