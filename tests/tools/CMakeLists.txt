add_executable(submit_twice submit_twice.c)
target_link_libraries(submit_twice PRIVATE scoria_client)
add_executable(present_and_exit present_and_exit.c ../api/presentation/presenter.c)
target_include_directories(present_and_exit PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(present_and_exit PRIVATE scoria_client)

add_test(NAME tools COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_tools.py")
set_tests_properties(tools PROPERTIES
    ENVIRONMENT "BUILD=${PROJECT_BINARY_DIR};CMAKE=${CMAKE_COMMAND};SCORIA_CACHE=off" TIMEOUT 600)
