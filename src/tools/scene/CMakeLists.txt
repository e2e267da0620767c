scoria_part(scene SOURCES camera.c mesh.c picture.c rock.c USES client LIBRARIES PNG::PNG m)
