add_test(NAME cts_runner COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_run_cts.py")
