#include "stored_picture.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static void complain(const char *path, const char *reason)
{
    fprintf(stderr, "Cannot read %s: %s\n", path, reason);
}

static void on_error(png_structp png, const char *message)
{
    complain(png_get_error_ptr(png), message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png, (void)message;
}

static void note_color_chunks(struct stored_picture *picture, png_structp png, png_infop info)
{
    png_unknown_chunkp chunks;
    int count = png_get_unknown_chunks(png, info, &chunks);

    for (int i = 0; i < count; i++) {
        for (size_t kind = 0; kind < COLOR_CHUNK_KINDS; kind++) {
            if (strcmp((const char *)chunks[i].name, &COLOR_CHUNK_NAMES[kind * CHUNK_NAME_SIZE]) ==
                0)
                picture->color_chunks[kind] = XXH3_64bits(chunks[i].data, chunks[i].size) | 1;
        }
    }
}

/* Leaves by a long jump if it fails. */
static void decode(struct stored_picture *picture, png_structp png, png_infop info)
{
    /* libpng hands over, and does not apply, a chunk that it is told to treat as unknown. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_ALWAYS, (png_const_bytep)COLOR_CHUNK_NAMES,
                                COLOR_CHUNK_KINDS);
    png_read_info(png, info);
    note_color_chunks(picture, png, info);
    picture->width = png_get_image_width(png, info);
    picture->height = png_get_image_height(png, info);
    picture->is_deep = png_get_bit_depth(png, info) == 16;

    png_set_expand_16(png); /* Also palettes, and a transparent colour. */
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, UINT16_MAX, PNG_FILLER_AFTER);

    int passes = png_set_interlace_handling(png);
    size_t row_samples = (size_t)picture->width * 4;

    png_read_update_info(png, info);
    picture->samples = calloc(row_samples * picture->height, sizeof(*picture->samples));
    if (!picture->samples)
        png_error(png, "out of memory");
    for (int pass = 0; pass < passes; pass++) {
        for (size_t y = 0; y < picture->height; y++)
            png_read_row(png, (png_bytep)&picture->samples[y * row_samples], NULL);
    }
    png_read_end(png, NULL);
    for (size_t i = 0; i < row_samples * picture->height; i++)
        picture->samples[i] = png_get_uint_16((png_bytep)&picture->samples[i]);
}

static bool try_decoding(struct stored_picture *picture, png_structp png, png_infop info)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    decode(picture, png, info);
    return true;
}

bool load_stored_picture(struct stored_picture *picture, const char *path)
{
    FILE *file = fopen(path, "rbe");
    bool loaded = false;

    *picture = (struct stored_picture){0};
    if (!file) {
        complain(path, strerror(errno));
        return false;
    }

    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, (void *)path, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    if (info) {
        png_init_io(png, file);
        loaded = try_decoding(picture, png, info);
    } else {
        complain(path, "out of memory");
    }
    png_destroy_read_struct(&png, &info, NULL);
    fclose(file);
    return loaded;
}
