# Runs FUZZER for RUNS inputs from a fixed seed, starting from every shader that BUILD has compiled.
# For a long run, start the fuzzer by hand on the corpus that this leaves beside it.
set(corpus "${FUZZER}_corpus")
file(REMOVE_RECURSE "${corpus}")
file(GLOB_RECURSE shaders "${BUILD}/tests/*.spv" "${BUILD}/src/*.spv")
file(COPY ${shaders} DESTINATION "${corpus}")

execute_process(COMMAND "${FUZZER}" -seed=1 -runs=${RUNS} -timeout=60 -close_fd_mask=2
    "-artifact_prefix=${FUZZER}_" "${corpus}" COMMAND_ERROR_IS_FATAL ANY)
