add_library(raster_test_scene STATIC model.c scene.c)
target_include_directories(raster_test_scene PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(raster_test_scene PUBLIC scoria_raster PRIVATE PkgConfig::cmocka)

foreach(name IN ITEMS attachments fragment_operations interpolation)
    scoria_unit_test(${name}.c EACH_ISA USES raster)
    target_link_libraries(unit_raster_${name} PRIVATE raster_test_scene)
endforeach()
