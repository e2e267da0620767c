find_package(PNG REQUIRED)

add_subdirectory(client)
add_subdirectory(scene)
add_subdirectory(demo)
