#include "difference.h"

#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/files.h"
#include "launcher.h"
#include "scene/scene.h"
#include "stored_picture.h"

/* One step of an 8-bit sample, in 16 bits. */
#define BYTE_STEP 257

/* Errors are of 65535. */
struct difference {
    uint64_t pixels; /* Those beyond the tolerance. */
    uint64_t sum;
    int largest;
};

/* Fills `marks` with a dim grey copy of the first picture, with red to yellow marks. */
static struct difference mark_difference(const struct stored_picture pictures[2], int tolerance,
                                         uint8_t *marks)
{
    struct difference difference = {0};

    for (size_t i = 0; i < (size_t)pictures->width * pictures->height * 4; i += 4) {
        const uint16_t *a = &pictures[0].samples[i], *b = &pictures[1].samples[i];
        uint8_t grey = (a[0] + a[1] + a[2]) / (9 * BYTE_STEP);
        int worst = 0;

        for (size_t channel = 0; channel < 4; channel++) {
            int error = abs(a[channel] - b[channel]);

            difference.sum += error;
            worst = SC_MAX(worst, error);
        }

        bool differs = worst > tolerance * BYTE_STEP;

        difference.largest = SC_MAX(difference.largest, worst);
        difference.pixels += differs;
        marks[i] = differs ? 255 : grey;
        marks[i + 1] = differs ? worst / BYTE_STEP : grey;
        marks[i + 2] = differs ? 0 : grey;
        marks[i + 3] = 255;
    }
    return difference;
}

static void print_difference(const struct stored_picture pictures[2], struct difference difference)
{
    double count = (double)pictures->width * pictures->height;
    int step = pictures[0].is_deep || pictures[1].is_deep ? 1 : BYTE_STEP;

    printf("%.0f of %.0f pixels differ (%.3f%%). Largest error %d, mean error %.4f, of %d.\n",
           (double)difference.pixels, count, 100 * difference.pixels / count,
           difference.largest / step, difference.sum / count / 4 / step, UINT16_MAX / step);
    for (size_t kind = 0; kind < COLOR_CHUNK_KINDS; kind++) {
        if (pictures[0].color_chunks[kind] != pictures[1].color_chunks[kind])
            printf("The colour chunk %s differs, so a viewer may show equal samples differently.\n",
                   &COLOR_CHUNK_NAMES[kind * CHUNK_NAME_SIZE]);
    }
}

static bool save_marks(const struct scene_picture *marks, const char *path)
{
    char copy[PATH_MAX];

    snprintf(copy, sizeof(copy), "%s", path);
    if (!sc_make_folders(dirname(copy))) {
        fprintf(stderr, "scoria: cannot make the folder of %s: %m\n", path);
        return false;
    }
    if (!scene_save_png(marks, path))
        return false;
    printf("They are marked in %s.\n", path);
    return true;
}

static int compare_pictures(const struct stored_picture pictures[2],
                            const struct comparison *comparison)
{
    struct scene_picture marks = {pictures[0].width, pictures[0].height};
    int status = EXIT_SUCCESS;

    if (marks.width != pictures[1].width || marks.height != pictures[1].height) {
        printf("The sizes differ: %ux%u and %ux%u.\n", marks.width, marks.height, pictures[1].width,
               pictures[1].height);
        return EXIT_FAILURE;
    }
    marks.pixels = malloc((size_t)marks.width * marks.height * 4);
    if (!marks.pixels) {
        fputs("scoria: out of memory\n", stderr);
        return EXIT_TROUBLE;
    }

    struct difference difference = mark_difference(pictures, comparison->tolerance, marks.pixels);
    print_difference(pictures, difference);
    if (difference.pixels)
        status = save_marks(&marks, comparison->output) ? EXIT_FAILURE : EXIT_TROUBLE;
    free(marks.pixels);
    return status;
}

bool same_file(const char *first, const char *second)
{
    struct stat a, b;

    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

int compare_files(const struct comparison *comparison)
{
    const char *const *paths = comparison->paths;
    struct stored_picture pictures[2] = {0};
    int status = EXIT_TROUBLE;

    if (same_file(comparison->output, paths[0]) || same_file(comparison->output, paths[1]))
        fprintf(stderr, "scoria: the difference would overwrite %s: give another --output\n",
                comparison->output);
    else if (load_stored_picture(&pictures[0], paths[0]) &&
             load_stored_picture(&pictures[1], paths[1]))
        status = compare_pictures(pictures, comparison);
    free(pictures[0].samples);
    free(pictures[1].samples);
    return status;
}
