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

/* Averages several samples of the routine for the sampler's kind. For 2D views of floats. */
sc_sample_function sc_sample_anisotropic SC_PER_ISA(sc_sample_anisotropic);

/* Compact 2D and cube views, and arrays of them, with a plain sampler. */
sc_sample_function sc_sample_float SC_PER_ISA(sc_sample_float);
sc_sample_function sc_sample_float_rgba8 SC_PER_ISA(sc_sample_float_rgba8);
sc_sample_function sc_sample_float_rgba16f SC_PER_ISA(sc_sample_float_rgba16f);
sc_sample_function sc_sample_float_b10g11r11 SC_PER_ISA(sc_sample_float_b10g11r11);
sc_sample_function sc_sample_float_r16 SC_PER_ISA(sc_sample_float_r16);
sc_sample_function sc_sample_float_r24 SC_PER_ISA(sc_sample_float_r24);
sc_sample_function sc_sample_float_r32 SC_PER_ISA(sc_sample_float_r32);

/* Compact 3D views with a plain sampler, a slice at a time. */
sc_sample_function sc_sample_3d SC_PER_ISA(sc_sample_3d);

/* 2D and cube views with 8-bit channels and a bilinear sampler, in fixed point. */
sc_sample_function sc_sample_fixed_r8 SC_PER_ISA(sc_sample_fixed_r8);
sc_sample_function sc_sample_fixed_rgba8 SC_PER_ISA(sc_sample_fixed_rgba8);
sc_sample_function sc_sample_fixed_srgb SC_PER_ISA(sc_sample_fixed_srgb);

/* Sets the routines that read, write and locate. */
void sc_choose_access(struct sc_view *view) SC_PER_ISA(sc_choose_access);

/* Fills in the view's routines, once its other members are set. */
void sc_view_choose_routines(struct sc_view *view);
