/*
 * The routines that views hand to shaders. Which one a view gets depends on the view and the
 * sampler alone, never on the instruction set, because their results differ in the last bits.
 */
#pragma once

#include "base/isa.h"
#include "texture/view.h"

/* Views with a conversion. */
sc_sample_function sc_sample_ycbcr SC_PER_ISA(sc_sample_ycbcr);

/* Any other view with any sampler, without anisotropy. */
sc_sample_function sc_sample_general SC_PER_ISA(sc_sample_general);

/* Hands each lane to the routine of its filter. For views that have plain routines. */
sc_sample_function sc_sample_two_filters SC_PER_ISA(sc_sample_two_filters);

/* Averages several samples of the routine for the sampler's kind. For 2D views of floats. */
sc_sample_function sc_sample_anisotropic SC_PER_ISA(sc_sample_anisotropic);

/* For compact 2D and cube views, and arrays of them, whose texels have `format`; plain samplers. */
sc_sample_function *sc_float_routine(const struct sc_format *format) SC_PER_ISA(sc_float_routine);

/* Compact 3D views with a plain sampler, a slice at a time. */
sc_sample_function sc_sample_3d SC_PER_ISA(sc_sample_3d);

/* 2D and cube views with 8-bit channels and a bilinear sampler, in fixed point. */
sc_sample_function sc_sample_fixed_r8 SC_PER_ISA(sc_sample_fixed_r8);
sc_sample_function sc_sample_fixed_rg8 SC_PER_ISA(sc_sample_fixed_rg8);
sc_sample_function sc_sample_fixed_rgba8 SC_PER_ISA(sc_sample_fixed_rgba8);
sc_sample_function sc_sample_fixed_srgb SC_PER_ISA(sc_sample_fixed_srgb);

/* The same for 3D views, without sRGB. */
sc_sample_function sc_sample_fixed_3d_r8 SC_PER_ISA(sc_sample_fixed_3d_r8);
sc_sample_function sc_sample_fixed_3d_rgba8 SC_PER_ISA(sc_sample_fixed_3d_rgba8);

/* Sets the routines that read, write and locate. */
void sc_choose_access(struct sc_view *view) SC_PER_ISA(sc_choose_access);

/* Fills in the view's routines, once its other members are set. */
void sc_view_choose_routines(struct sc_view *view);
