/*
 * The elementary functions, built from IR operations, so that they give the same bits on every
 * processor and are folded, shared and hoisted like any other arithmetic. Arguments are 32-bit
 * floats where nothing else is said.
 */
#pragma once

#include "shader_jit/ir/build.h"

/* exp2 and log2 have a relative error below 2^-22. Results below the normal range are zero. */
struct ir_node *ir_exp2(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_exp(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_log2(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_log(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_pow(struct ir_program *ir, struct ir_node *x, struct ir_node *y);

/* The sine and the cosine are within 2^-21 for arguments up to 100,000. */
struct ir_node *ir_sin(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_cos(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_tan(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_asin(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_acos(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_atan(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_atan2(struct ir_program *ir, struct ir_node *y, struct ir_node *x);

struct ir_node *ir_sinh(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_cosh(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_tanh(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_asinh(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_acosh(struct ir_program *ir, struct ir_node *x);
struct ir_node *ir_atanh(struct ir_program *ir, struct ir_node *x);

/* Of floats of either width. The exponents are 32-bit integers. */
struct ir_node *ir_ldexp(struct ir_program *ir, struct ir_node *x, struct ir_node *exponent);
struct ir_node *ir_frexp(struct ir_program *ir, struct ir_node *x, struct ir_node **exponent);

/* UDIV or SDIV of 32-bit integers, exactly, with a division that depends on the divisor alone. */
struct ir_node *ir_divide_by_reciprocal(struct ir_program *ir, enum ir_op op, struct ir_node *x,
                                        struct ir_node *y);

struct ir_node *ir_copy_sign(struct ir_program *ir, struct ir_node *magnitude,
                             struct ir_node *sign);
