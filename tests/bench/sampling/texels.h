/* Contents for the textures of the sampling table, in each of its formats. */
#pragma once

#include "client/client.h"

/*
 * Writes every level and layer. An image of one level gets noise, which shows any wrong texel or
 * weight. One with mip levels gets the same smooth pattern in each, since drivers may choose levels
 * and anisotropic footprints differently; it can't be compressed.
 */
void texels_fill(struct client *client, const struct client_image *image, uint64_t *seed);
