add_executable(scoria
    main.c compare.c difference.c frames_folder.c info.c locate.c process.c run.c stored_picture.c
    verdict.c)
target_include_directories(scoria SYSTEM PRIVATE "${SCORIA_PNG_INCLUDE}")
target_link_libraries(scoria PRIVATE scoria_base scoria_scene ${CMAKE_DL_LIBS})
set_target_properties(scoria PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# It must start where there is no Vulkan loader, to say so.
target_link_options(scoria PRIVATE -Wl,--as-needed)

file(RELATIVE_PATH manifest_folder
    "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/vulkan/icd.d")
target_compile_definitions(scoria PRIVATE
    SCORIA_VERSION="${PROJECT_VERSION}" SCORIA_MANIFEST_FOLDER="${manifest_folder}")

install(TARGETS scoria)
install(FILES scoria.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
