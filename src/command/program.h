/* A pipeline as the executor sees it. Immutable, and read only while a submission runs. */
#pragma once

#include "command/dynamic_state.h"
#include "ray/launch.h"
#include "scoria/shader.h"

struct sc_graphics_program {
    const struct sc_shader *shaders[SC_GRAPHICS_STAGES]; /* Null where a stage is absent. */

    /* The states that commands give. The colour locations are always among them, named or not. */
    sc_state_set dynamic;

    /* The rest. Zero it first, padding too: the executor compares bytes to see what changed. */
    struct sc_graphics_state fixed;
};
