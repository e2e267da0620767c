#include <png.h>
#include <stdlib.h>

#include "scene/scene.h"

bool scene_save_png(const struct scene_picture *picture, const char *path)
{
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = picture->width,
        .height = picture->height,
        .format = PNG_FORMAT_RGBA,
    };

    if (png_image_write_to_file(&image, path, 0, picture->pixels, 0, NULL))
        return true;
    fprintf(stderr, "Cannot write %s: %s\n", path, image.message);
    return false;
}

bool scene_load_png(struct scene_picture *picture, const char *path)
{
    png_image image = {.version = PNG_IMAGE_VERSION};

    *picture = (struct scene_picture){0};
    if (png_image_begin_read_from_file(&image, path)) {
        /* A 16-bit file that names no colour space is taken as it stands, as an 8-bit one is. */
        image.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
        image.format = PNG_FORMAT_RGBA;

        uint8_t *pixels = malloc((size_t)image.width * image.height * 4);
        if (pixels && png_image_finish_read(&image, NULL, pixels, 0, NULL)) {
            *picture = (struct scene_picture){image.width, image.height, pixels};
            return true;
        }
        free(pixels);
    }
    fprintf(stderr, "Cannot read %s: %s\n", path,
            image.message[0] ? image.message : "out of memory");
    png_image_free(&image);
    return false;
}
