/* Saves what a workload made, and judges whether two drivers made the same. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/bench.h"

/*
 * Vulkan leaves rounding, filtering and subpixel precision to the driver, so pictures agree when
 * nearly all bytes are close and the mean is very close.
 */
#define CLOSE_BYTE 12
#define MEAN_BYTE_ERROR 1.5
#define STRAY_SHARE 0.01

/* Of the largest value: sums may be fused and rounded in other ways. */
#define FLOAT_ERROR 1e-3

static bool write_file(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(bytes, 1, size, file) == size;

    if (file && fclose(file) == 0 && written)
        return true;
    perror(path);
    return false;
}

void *output_read(struct bench *bench, size_t *size)
{
    const struct client_image_info *info = &bench->image.info;

    *size = bench->image.handle ? (size_t)info->width * info->height * 4 : bench->buffer.size;

    void *bytes = malloc(*size);
    if (bytes && bench->image.handle)
        client_read_image(bench->client, &bench->image, 0, 0, bytes, *size);
    else if (bytes)
        memcpy(bytes, bench->buffer.data, *size);
    return bytes;
}

bool output_save(struct bench *bench, const char *path)
{
    const char *ending = strrchr(path, '.');
    bool as_png = bench->image.handle && ending && strcmp(ending, ".png") == 0;
    size_t size;
    struct scene_picture picture = {bench->image.info.width, bench->image.info.height,
                                    output_read(bench, &size)};
    bool saved = picture.pixels &&
                 (as_png ? scene_save_png(&picture, path) : write_file(path, picture.pixels, size));

    free(picture.pixels);
    return saved;
}

static void *read_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    void *bytes = NULL;

    if (!file)
        return NULL;
    if (fseek(file, 0, SEEK_END) == 0) {
        *size = ftell(file);
        bytes = fseek(file, 0, SEEK_SET) == 0 ? malloc(*size) : NULL;
    }
    if (bytes)
        *size = fread(bytes, 1, *size, file);
    fclose(file);
    return bytes;
}

static bool pictures_agree(const uint8_t *ours, const uint8_t *theirs, size_t count)
{
    double total = 0, strays = 0;

    for (size_t i = 0; i < count; i++) {
        total += abs(ours[i] - theirs[i]);
        strays += abs(ours[i] - theirs[i]) > CLOSE_BYTE;
    }
    printf("mean error %.2f of 255, %.2f%% far off\n", total / count, 100 * strays / count);
    return total / count <= MEAN_BYTE_ERROR && strays / count <= STRAY_SHARE;
}

static bool floats_agree(const float *ours, const float *theirs, size_t count)
{
    float largest = 0;
    size_t wrong = 0;

    for (size_t i = 0; i < count; i++)
        largest = fmaxf(largest, fabsf(theirs[i]));
    for (size_t i = 0; i < count; i++)
        wrong += !(fabsf(ours[i] - theirs[i]) <= largest * FLOAT_ERROR);
    printf("%zu of %zu values differ\n", wrong, count);
    return wrong == 0;
}

static bool words_agree(const uint32_t *ours, const uint32_t *theirs, size_t count, double share)
{
    size_t wrong = 0;

    for (size_t i = 0; i < count; i++)
        wrong += ours[i] != theirs[i];
    printf("%zu of %zu words differ\n", wrong, count);
    return wrong <= count * share;
}

bool output_compare(enum output_kind kind, const char *path, const char *reference_path)
{
    size_t size = 0, reference_size = 0;
    void *ours = read_file(path, &size), *theirs = read_file(reference_path, &reference_size);
    bool agree = false;

    if (!ours || !theirs || size != reference_size || !size)
        puts("an output is missing or of another size");
    else if (kind == OUTPUT_PICTURE)
        agree = pictures_agree(ours, theirs, size);
    else if (kind == OUTPUT_FLOATS)
        agree = floats_agree(ours, theirs, size / 4);
    else /* Counts of a chaotic iteration differ at its edge with the least change of rounding. */
        agree = words_agree(ours, theirs, size / 4, kind == OUTPUT_COUNTS ? STRAY_SHARE : 0);
    free(ours);
    free(theirs);
    return agree;
}
