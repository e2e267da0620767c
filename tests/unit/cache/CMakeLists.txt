scoria_unit_test(disk.c USES cache)
scoria_unit_test(entry_set.c USES cache)
scoria_unit_test(key.c USES cache)
scoria_unit_test(shader_cache.c USES cache LABELS threads)
