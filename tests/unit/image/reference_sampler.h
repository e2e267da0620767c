/* Sampling of one lane in double precision, one texel at a time, for views other than cubes. */
#pragma once

#include "fixture.h"

/*
 * The request has an explicit level of detail, or is a gather. False if the coordinates lie so near
 * a step in the result that rounding may go either way.
 */
bool reference_sample(const struct test_image *image, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, const struct sc_texel_request *request,
                      int lane, double result[4]);
