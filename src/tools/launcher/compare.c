/* `scoria compare`: how two pictures differ, as numbers and as a third picture. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/macros.h"
#include "launcher.h"
#include "scene/scene.h"

static const char usage[] =
    "Usage: scoria compare [OPTIONS] A.png B.png\n"
    "Measures the difference, at 8 bits a channel. The exit status is 0 if the pictures match, 1 "
    "if\n"
    "they differ and 2 if they could not be compared.\n\n"
    "  --tolerance N  a channel may be off by up to N of 255; default: 0\n"
    "  --output FILE  where the picture of a difference goes; default: difference.png\n";

struct difference {
    uint64_t pixels; /* Those beyond the tolerance. */
    uint64_t sum;
    int largest;
};

/* Turns `picture` into the picture of the difference: a dim grey copy, with red to yellow marks. */
static struct difference mark_difference(struct scene_picture *picture,
                                         const struct scene_picture *other, int tolerance)
{
    struct difference difference = {0};

    for (size_t i = 0; i < (size_t)picture->width * picture->height; i++) {
        uint8_t *pixel = &picture->pixels[i * 4];
        uint8_t grey = (pixel[0] + pixel[1] + pixel[2]) / 9;
        int worst = 0;

        for (size_t channel = 0; channel < 4; channel++) {
            int error = abs(pixel[channel] - other->pixels[i * 4 + channel]);

            difference.sum += error;
            worst = SC_MAX(worst, error);
        }
        difference.largest = SC_MAX(difference.largest, worst);
        difference.pixels += worst > tolerance;
        pixel[0] = worst > tolerance ? 255 : grey;
        pixel[1] = worst > tolerance ? worst : grey;
        pixel[2] = worst > tolerance ? 0 : grey;
        pixel[3] = 255;
    }
    return difference;
}

static int compare(struct scene_picture *a, const struct scene_picture *b, int tolerance,
                   const char *output)
{
    double count = (double)a->width * a->height;

    if (a->width != b->width || a->height != b->height) {
        printf("The sizes differ: %ux%u and %ux%u.\n", a->width, a->height, b->width, b->height);
        return EXIT_FAILURE;
    }

    struct difference difference = mark_difference(a, b, tolerance);
    printf("%.0f of %.0f pixels differ (%.3f%%). Largest error %d, mean error %.4f, of 255.\n",
           (double)difference.pixels, count, 100 * difference.pixels / count, difference.largest,
           difference.sum / count / 4);
    if (!difference.pixels)
        return EXIT_SUCCESS;
    if (!scene_save_png(a, output))
        return EXIT_TROUBLE;
    printf("They are marked in %s.\n", output);
    return EXIT_FAILURE;
}

static bool same_file(const char *first, const char *second)
{
    struct stat a, b;

    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static int compare_files(char **paths, int tolerance, const char *output)
{
    struct scene_picture a = {0}, b = {0};
    int status = EXIT_TROUBLE;

    if (same_file(output, paths[0]) || same_file(output, paths[1]))
        fprintf(stderr, "scoria: the difference would overwrite %s: give another --output\n",
                output);
    else if (scene_load_png(&a, paths[0]) && scene_load_png(&b, paths[1]))
        status = compare(&a, &b, tolerance, output);
    free(a.pixels);
    free(b.pixels);
    return status;
}

int verb_compare(int count, char **arguments)
{
    static const struct option options[] = {
        {"tolerance", required_argument, NULL, 't'},
        {"output", required_argument, NULL, 'o'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    const char *output = "difference.png", *tolerance_text = "0";
    char *rest;
    int found;

    arguments[0] = "scoria compare";
    while ((found = getopt_long(count, arguments, "t:o:h", options, NULL)) == 't' || found == 'o')
        *(found == 't' ? &tolerance_text : &output) = optarg;
    if (found >= 0 || count - optind != 2) {
        fputs(usage, found == 'h' ? stdout : stderr);
        return found == 'h' ? 0 : EXIT_TROUBLE;
    }

    long tolerance = strtol(tolerance_text, &rest, 10);
    if (*rest || rest == tolerance_text || tolerance < 0 || tolerance > 255) {
        fputs("scoria: --tolerance takes a whole number from 0 to 255\n", stderr);
        return EXIT_TROUBLE;
    }
    return compare_files(arguments + optind, tolerance, output);
}
