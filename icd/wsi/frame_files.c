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
#include "icd/device/device.h"
#include "icd/resource/image.h"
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

bool sc_expect_frame_file(VkImage image)
{
    const struct sc_image_layout *layout = &sc_image_from_handle(image)->layout;
    const struct sc_format *format = layout->format;
    bool suits = layout->samples == 1 && format->aspects == VK_IMAGE_ASPECT_COLOR_BIT &&
                 !sc_format_is_integer(format) &&
                 (sc_format_features(format->format).optimal & VK_FORMAT_FEATURE_2_BLIT_SRC_BIT);

    sc_run_record()->frames_presented += suits;
    return suits;
}

void sc_write_frame_file(VkImage handle, VkColorSpaceKHR color_space)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const char *folder = sc_settings()->frames_folder;
    const struct sc_image *image = sc_image_from_handle(handle);
    struct sc_surface picture =
        sc_image_surface(&image->layout, VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1);
    uint32_t number = sc_run_record()->frames_begun++;

    pthread_once(&once, load_once);

    FILE *file = failed ? NULL : sc_create_file(folder, "frame-%06u.png", number);
    if (!file) {
        failed = true;
        return;
    }

    struct sc_surface frame =
        sc_describe_frame(SC_USUAL_FRAME_FORMAT, (VkExtent2D){picture.width, picture.height});
    frame.base = malloc(frame.slice_pitch);
    if (frame.base)
        sc_fill_frame(image->base.device->thread_pool, &frame, &picture, color_space);

    bool written = frame.base && encode(file, &frame);
    if (fclose(file) == 0 && written) {
        sc_run_record()->frames_written++;
    } else {
        sc_log("cannot write frame %u in %s: %m", number, folder);
        failed = true;
    }
    free(frame.base);
}

void sc_write_tagged_frame(void *image)
{
    sc_write_frame_file(image, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR);
}
