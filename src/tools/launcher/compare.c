/* `scoria compare`: its options, and the pairing of the files of two folders. */
#include <dirent.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/macros.h"
#include "difference.h"
#include "launcher.h"

static const char usage[] =
    "Usage: scoria compare [OPTIONS] A.png B.png\n"
    "       scoria compare [OPTIONS] FOLDER FOLDER\n"
    "Measures the difference between the stored samples. Of two folders, it compares the PNG\n"
    "files of the same name, and one that has no partner is a difference. The exit status is 0\n"
    "if the pictures match, 1 if they differ and 2 if they could not be compared.\n\n"
    "  --tolerance N  a channel may be off by up to N of 255; default: 0\n"
    "  --output PATH  where pictures of differences go; default: difference.png or difference/\n";

/* Counts of pairs, by the exit status of each. */
struct tally {
    uint32_t pairs[EXIT_TROUBLE + 1];
    const char *output; /* It is passed over if it lies inside a folder that is compared. */
};

static bool is_folder(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool exists(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0;
}

static bool is_png_name(const char *name)
{
    const char *dot = strrchr(name, '.');

    return dot && strcasecmp(dot, ".png") == 0;
}

static void compare_folders(const struct comparison *folders, struct tally *tally);

/* A name that both folders have is handled when the first lists it. */
static void compare_entry(const struct comparison *folders, int side, const char *name,
                          struct tally *tally)
{
    char paths[3][PATH_MAX];
    struct comparison pair = {{paths[0], paths[1]}, paths[2], folders->tolerance};

    for (int i = 0; i < 3; i++)
        snprintf(paths[i], PATH_MAX, "%s/%s", i < 2 ? folders->paths[i] : folders->output, name);
    if ((side == 1 && exists(paths[0])) || same_file(tally->output, paths[side]))
        return;
    if (is_folder(paths[side])) {
        compare_folders(&pair, tally);
    } else if (is_png_name(name) && !exists(paths[!side])) {
        printf("%s has no partner in %s.\n", paths[side], folders->paths[!side]);
        tally->pairs[EXIT_FAILURE]++;
    } else if (is_png_name(name)) {
        printf("%s: ", paths[1]);
        fflush(stdout);
        tally->pairs[compare_files(&pair)]++;
    }
}

static int is_entry(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

/* One of the two may be missing. */
static void compare_folders(const struct comparison *folders, struct tally *tally)
{
    for (int side = 0; side < 2; side++) {
        struct dirent **entries = NULL;
        int count = scandir(folders->paths[side], &entries, is_entry, alphasort);

        if (count < 0 && exists(folders->paths[side])) {
            fprintf(stderr, "scoria: cannot list %s\n", folders->paths[side]);
            tally->pairs[EXIT_TROUBLE]++;
        }
        for (int i = 0; i < count; i++) {
            compare_entry(folders, side, entries[i]->d_name, tally);
            free(entries[i]);
        }
        free((void *)entries);
    }
}

static int compare_trees(const struct comparison *folders)
{
    struct tally tally = {.output = folders->output};

    if (!is_folder(folders->paths[0]) || !is_folder(folders->paths[1])) {
        fprintf(stderr, "scoria: of %s and %s, only one is a folder\n", folders->paths[0],
                folders->paths[1]);
        return EXIT_TROUBLE;
    }
    compare_folders(folders, &tally);

    uint32_t total =
        tally.pairs[EXIT_SUCCESS] + tally.pairs[EXIT_FAILURE] + tally.pairs[EXIT_TROUBLE];
    if (!total) {
        fputs("scoria: neither folder has a PNG file\n", stderr);
        return EXIT_TROUBLE;
    }
    printf("%u of %u pictures match.\n", tally.pairs[EXIT_SUCCESS], total);
    return tally.pairs[EXIT_TROUBLE] ? EXIT_TROUBLE : tally.pairs[EXIT_FAILURE] != 0;
}

int verb_compare(int count, char **arguments)
{
    static const struct option options[] = {
        {"tolerance", required_argument, NULL, 't'},
        {"output", required_argument, NULL, 'o'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    const char *output = NULL, *tolerance_text = "0";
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

    struct comparison comparison = {
        {arguments[optind], arguments[optind + 1]}, output, (int)tolerance};
    bool has_folder = is_folder(comparison.paths[0]) || is_folder(comparison.paths[1]);

    if (!output)
        comparison.output = has_folder ? "difference" : "difference.png";
    return has_folder ? compare_trees(&comparison) : compare_files(&comparison);
}
