/* The `scoria` command. A verb gets the arguments from its name on, and gives an exit status. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* For a mistake on the command line, or a file that can't be used. */
#define EXIT_TROUBLE 2

int verb_run(int count, char **arguments);
int verb_demo(int count, char **arguments);
int verb_info(int count, char **arguments);
int verb_compare(int count, char **arguments);

/* The absolute path of a file, given relative to this program's folder. False if it is missing. */
bool locate_beside_program(const char *relative, char path[PATH_MAX]);

/* Points the loader at this build's or installation's driver alone. Says so if there is none. */
bool select_driver(char manifest[PATH_MAX]);
