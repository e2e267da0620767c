/*
 * The filter stage: see probes.h. A filter is told how many taps its probes have: four, the top
 * two, or one. The others have no weight in any lane, and leaving them out changes no bit.
 */
#pragma once

#include "texture/taps.h"

/* The weighted average, for texels of a format. With `exact`, sRGB is decoded by the table. */
sc_probe_function *sc_filter_for(const struct sc_format *format, bool exact)
    SC_PER_ISA(sc_filter_for);

/* The same, of the results of comparing each depth with the request's reference. */
sc_probe_function *sc_comparing_filter_for(const struct sc_format *format)
    SC_PER_ISA(sc_comparing_filter_for);

/* These two take any format. The first is the sampler's minimum or maximum. */
sc_probe_function sc_filter_extremes SC_PER_ISA(sc_filter_extremes);
sc_probe_function sc_filter_gather SC_PER_ISA(sc_filter_gather);

/* For formats whose channels are all bytes of UNORM or sRGB. */
sc_probe_function *sc_byte_filter_for(const struct sc_format *format)
    SC_PER_ISA(sc_byte_filter_for);

/* Where a probe's channels go. It is a copy, which no store to the result can seem to change. */
struct sc_destination {
    union sc_row *texel;
    const union sc_row *before, *share;
};

SC_INLINE struct sc_destination sc_destination_of(const struct sc_probe *probe)
{
    return (struct sc_destination){probe->request->texel, probe->before, &probe->share};
}
