#include "icd/wsi/frames.h"

#include <png.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/files.h"
#include "base/log.h"
#include "base/settings.h"
#include "icd/wsi/library.h"
#include "icd/wsi/window_system.h"

static __typeof__(png_image_write_to_stdio) *write_png;
static _Atomic bool failed;

static void load_once(void)
{
    static const char *const name = "png_image_write_to_stdio";

    if (!sc_load_symbols("libpng16.so.16", &name, 1, &write_png)) {
        sc_log("SCORIA_FRAMES needs libpng16.so.16, which is not installed");
        failed = true;
    }
}

/* Surfaces are opaque, so the fourth byte is left out. */
static bool encode(FILE *file, const uint8_t *pixels, VkExtent2D extent)
{
    size_t count = (size_t)extent.width * extent.height;
    uint8_t *colors = malloc(count * 3);
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = extent.width,
        .height = extent.height,
        .format = PNG_FORMAT_BGR,
        .flags = PNG_IMAGE_FLAG_FAST,
    };

    if (!colors)
        return false;
    for (size_t i = 0; i < count; i++) {
        for (size_t channel = 0; channel < 3; channel++)
            colors[i * 3 + channel] = pixels[i * SC_FRAME_PIXEL_BYTES + channel];
    }

    bool written = write_png(&image, file, 0, colors, 0, NULL);
    free(colors);
    return written;
}

void sc_write_frame(const uint8_t *pixels, VkExtent2D extent)
{
    static _Atomic uint32_t frame_count;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const char *folder = sc_settings()->frames_folder;

    pthread_once(&once, load_once);
    if (failed)
        return;

    uint32_t number = frame_count++;
    FILE *file = sc_create_file(folder, "frame-%06u.png", number);
    if (!file) {
        failed = true;
        return;
    }

    bool written = encode(file, pixels, extent);
    if (fclose(file) != 0 || !written) {
        sc_log("cannot write frame %u in %s: %m", number, folder);
        failed = true;
    }
}
