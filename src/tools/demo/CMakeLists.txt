scoria_part(demo SOURCES demo.c USES scene)
scoria_embed_shaders(scoria_demo object.vert rock.frag)

add_executable(scoria-demo main.c)
target_link_libraries(scoria-demo PRIVATE scoria_demo)
set_target_properties(scoria-demo PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
install(TARGETS scoria-demo)
