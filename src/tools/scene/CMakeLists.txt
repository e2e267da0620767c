scoria_part(scene
    SOURCES camera.c mesh.c picture.c rock.c
    USES client
    LIBRARIES "${SCORIA_PNG_LIBRARY}" "${SCORIA_ZLIB_LIBRARY}" m)
target_include_directories(scoria_scene SYSTEM PRIVATE "${SCORIA_PNG_INCLUDE}")
