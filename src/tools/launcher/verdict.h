/* Runs a program, and judges it by what its processes did with the driver. */
#pragma once

#include "base/settings.h"

/* Gives the exit status of `scoria run`, or does not return. The environment is ready. */
int run_and_judge(char **command, const struct sc_settings *settings, bool requires_device);
