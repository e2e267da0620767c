/* Command streams as text, one record a line. */
#pragma once

#include <stdio.h>

#include "command/recording.h"

/* Prints a finished recording, with the secondaries that it calls in place. It is only read. */
void sc_print_recording(FILE *file, const struct sc_recording *recording);

/* Prints `VkBuffer "name"`, or the handle if there is no name. */
void sc_print_identity(FILE *file, const struct sc_identity *identity);
