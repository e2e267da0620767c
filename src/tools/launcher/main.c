#include <stdio.h>
#include <string.h>

#include "base/macros.h"
#include "launcher.h"

static const struct verb {
    const char *name;
    int (*function)(int count, char **arguments);
    const char *summary;
} verbs[] = {
    {"run", verb_run, "run a program on Scoria alone"},
    {"info", verb_info, "show the settings, and whether the Vulkan loader finds the driver"},
    {"compare", verb_compare,
     "measure the difference between two PNG files, or two folders of them"},
    {"demo", verb_demo, "render a scene to a PNG file"},
};

static void print_usage(FILE *file)
{
    fputs("Usage: scoria VERB [ARGUMENTS]\n\n", file);
    for (size_t i = 0; i < SC_COUNT(verbs); i++)
        fprintf(file, "  %-8s %s\n", verbs[i].name, verbs[i].summary);
    fputs("\nEach verb has --help. `scoria --version` gives the version.\n", file);
}

int main(int count, char **arguments)
{
    const char *word = count > 1 ? arguments[1] : "";

    for (size_t i = 0; i < SC_COUNT(verbs); i++) {
        if (strcmp(word, verbs[i].name) == 0)
            return verbs[i].function(count - 1, arguments + 1);
    }
    if (strcmp(word, "--version") == 0) {
        puts("Scoria " SCORIA_VERSION);
        return 0;
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_usage(stdout);
        return 0;
    }
    if (count > 1)
        fprintf(stderr, "scoria: there is no verb called %s\n", word);
    print_usage(stderr);
    return EXIT_TROUBLE;
}
