scoria_unit_test(arena.c USES base)
scoria_unit_test(settings.c USES base)
scoria_unit_test(thread_pool.c USES base LABELS threads)
scoria_unit_test(vector.c USES base)
