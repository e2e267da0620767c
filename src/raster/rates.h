/* Which shading rate each stamp has: "Combining the Fragment Shading Rates". */
#pragma once

#include "raster/tile.h"

/* Sets rates[i] for each stamp i of a run. Returns a bit for each rate that a live stamp has. */
uint32_t sc_find_rates(const struct sc_tile *tile, const struct sc_run *run,
                       sc_rate rates[SC_QUEUE_STAMPS]);
