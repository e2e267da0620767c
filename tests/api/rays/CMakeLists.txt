scoria_api_test(tracing.c EACH_ISA LABELS threads
    SHADERS shaders/query.comp shaders/trace.rgen shaders/trace.rmiss shaders/trace.rchit
        shaders/trace.rahit shaders/trace.rint shaders/recurse.rmiss)
scoria_api_test(misuse.c LIBRARIES commands_fixture
    SHADERS shaders/overflow.mesh shaders/trace.rgen shaders/trace.rmiss shaders/trace.rchit)
scoria_api_test(replay.c SHADERS shaders/trace.rgen shaders/trace.rmiss shaders/trace.rchit)
scoria_api_test(timeout.c LIBRARIES commands_fixture
    SHADERS shaders/trace.rgen shaders/trace.rmiss shaders/trace.rchit shaders/endless.rahit)
