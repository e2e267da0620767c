# Fails unless DRIVER exports the three functions of the loader's interface and nothing else.
execute_process(COMMAND "${NM}" --dynamic --defined-only --format=just-symbols "${DRIVER}"
    OUTPUT_VARIABLE exports OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
string(REPLACE "\n" ";" exports "${exports}")
list(SORT exports)
set(expected vk_icdGetInstanceProcAddr vk_icdGetPhysicalDeviceProcAddr
    vk_icdNegotiateLoaderICDInterfaceVersion)
if(NOT exports STREQUAL expected)
    message(FATAL_ERROR "The driver exports: ${exports}")
endif()
