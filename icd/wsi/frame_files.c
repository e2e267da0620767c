#include "icd/wsi/frame_files.h"

#include <png.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "base/log.h"
#include "base/run_record.h"
#include "base/settings.h"
#include "icd/wsi/library.h"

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

bool sc_writes_frame_files(void)
{
    return sc_settings()->frames_folder[0] != '\0';
}

/* Surfaces are opaque, so the fourth byte is squeezed out of the frame. */
static bool encode(FILE *file, const struct sc_surface *frame)
{
    png_image image = {
        .version = PNG_IMAGE_VERSION,
        .width = frame->width,
        .height = frame->height,
        .format = PNG_FORMAT_BGR,
        .flags = PNG_IMAGE_FLAG_FAST,
    };

    for (size_t i = 0; i < (size_t)frame->width * frame->height; i++)
        memmove(frame->base + i * 3, frame->base + i * 4, 3);
    return write_png(&image, file, 0, frame->base, 0, NULL);
}

void sc_write_frame_file(struct sc_thread_pool *pool, const struct sc_surface *image,
                         VkColorSpaceKHR color_space)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const char *folder = sc_settings()->frames_folder;
    uint32_t number = sc_run_record()->frames_presented++;

    pthread_once(&once, load_once);

    FILE *file = failed ? NULL : sc_create_file(folder, "frame-%06u.png", number);
    if (!file) {
        failed = true;
        return;
    }

    struct sc_surface frame =
        sc_describe_frame(SC_USUAL_FRAME_FORMAT, (VkExtent2D){image->width, image->height});
    frame.base = malloc(frame.slice_pitch);
    if (frame.base)
        sc_fill_frame(pool, &frame, image, color_space);

    bool written = frame.base && encode(file, &frame);
    if (fclose(file) == 0 && written) {
        sc_run_record()->frames_written++;
    } else {
        sc_log("cannot write frame %u in %s: %m", number, folder);
        failed = true;
    }
    free(frame.base);
}
